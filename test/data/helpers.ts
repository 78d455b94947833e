import { readCsv } from '../../src/data/csv/read';

/** A frame's columns as [name, cells], with null for a missing value. */
export function entries(frame) {
  return frame.columns.map((column) => [
    column.name,
    column.type === 'text'
      ? Array.from(column.codes, (code: number) => (code < 0 ? null : column.levels[code]))
      : Array.from(column.values, (value) => (Number.isNaN(value) ? null : value)),
  ]);
}

export const cells = (frame) => Object.fromEntries(entries(frame));

export const types = (frame) => frame.columns.map((column) => column.type);

/** Reads `text` in chunks whose sizes cycle through `sizes`. */
export function readText(text, options = {}, sizes = [1 << 20]) {
  const bytes = Buffer.from(text);
  async function* chunks() {
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      const end = at + sizes[turn % sizes.length];
      yield bytes.subarray(at, end);
      at = end;
    }
  }
  return readCsv({ name: 'test.csv', chunks }, options);
}

export { failure } from '../support/expect';
