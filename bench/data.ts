/** A binary classification table, stored by column. */
export interface Dataset {
  columns: Float64Array[];
  labels: Uint8Array;
}

/** Each row's probability of class 1, or any score that ranks the same way. */
export type Predict = (data: Dataset) => ArrayLike<number> | Promise<ArrayLike<number>>;

export const FEATURES = 20;

/** Normal features; the log-odds have linear terms, an interaction and a step. */
export function generate(rows: number, seed: number): Dataset {
  let state = seed;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const columns = Array.from({ length: FEATURES }, () => new Float64Array(rows).map(normal));
  const [a, b, c, d, e] = columns;
  const labels = new Uint8Array(rows).map((_, i) => {
    const logOdds = 1.5 * a[i] - b[i] + 0.5 * c[i] + c[i] * d[i] + (e[i] > 0.5 ? 1.5 : -1);
    return uniform() < sigmoid(logOdds) ? 1 : 0;
  });
  return { columns, labels };
}

export const featuresOf = ({ columns }: Dataset): Record<string, Float64Array> =>
  Object.fromEntries(columns.map((column, i) => [`x${i}`, column]));

export function sigmoid(logOdds: number): number {
  return 1 / (1 + Math.exp(-logOdds));
}
