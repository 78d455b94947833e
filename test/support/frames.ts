/** A frame's columns by name, as plain values with null for a missing value. */
export const cellsOf = ({ columns }) =>
  Object.fromEntries(
    columns.map(({ name, type, codes, levels, values }) => [
      name,
      type === 'text'
        ? Array.from(codes, (code) => levels[code] ?? null)
        : Array.from(values, (value) => (Number.isNaN(value) ? null : value)),
    ]),
  );
