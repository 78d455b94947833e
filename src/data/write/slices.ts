import { threadBudget } from '../../core/native/job';
import { nextTurn } from '../../core/platform/host';
import type { Column, Frame } from '../frame';

/** Views of at most `size` consecutive rows each. */
export function* slices({ rows, columns }: Frame, size: number): Generator<Frame> {
  for (let begin = 0; begin < rows; begin += size) {
    const end = Math.min(rows, begin + size);
    const cut = (column: Column): Column =>
      column.type === 'text'
        ? { ...column, codes: column.codes.subarray(begin, end) }
        : { ...column, values: column.values.subarray(begin, end) };
    yield { rows: end - begin, columns: columns.map(cut) };
  }
}

/** Each distinct text is fetched on the event loop, and takes as long as this many other cells. */
const TEXT_COST = 16;
const FEW_LEVELS = 1024;

/** Encodes a few slices of about so many `cells` at once, and hands them to `write` in order. */
export async function encodeInOrder<Encoded>(
  frame: Frame,
  { cells, leastRows = 1 }: { cells: number; leastRows?: number },
  encode: (slice: Frame) => Promise<Encoded>,
  write: (encoded: Encoded, slice: Frame) => Promise<void>,
): Promise<void> {
  const cost = (column: Column): number =>
    column.type === 'text' && column.levels.length > FEW_LEVELS ? TEXT_COST : 1;
  const rows = Math.floor(cells / frame.columns.reduce((sum, column) => sum + cost(column), 0));
  const pending: Promise<void>[] = [];
  for (const slice of slices(frame, Math.max(leastRows, rows))) {
    if (pending.length > threadBudget()) await pending.shift();
    await nextTurn();
    const encoding = encode(slice);
    const written = Promise.resolve(pending.at(-1)).then(async () => write(await encoding, slice));
    // Both are awaited later, in their turn.
    Promise.allSettled([encoding, written]);
    pending.push(written);
  }
  await pending.at(-1);
}
