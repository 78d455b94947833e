import { FoldraceError } from '../core/errors';
import type { RunOptions } from '../core/options';
import { takeBreak } from '../core/turns';
import type { Column } from '../data/frame';
import { firstNotBelow, rankColumn } from './ranks';
import { rowsByKey, sequence, startsOf } from './rows';
import { invalidSplits, type ResolvedTimeSeries, type Split, testRowCount } from './spec';

interface Timeline {
  /** Rows in order of time. */
  order: Uint32Array;
  /** The places in `order` where a new time begins. */
  starts: Uint32Array;
}

export function requireTimes({ name, type }: Pick<Column, 'name' | 'type'>): void {
  if (type !== 'text') return;
  throw new FoldraceError(
    'INVALID_DATA',
    `Column ${JSON.stringify(name)}: expected dates or numbers to order a time series by, found text.`,
  );
}

async function timelineOf(
  rows: number,
  column: Column | undefined,
  run: RunOptions,
): Promise<Timeline> {
  if (!column) {
    const order = sequence(rows);
    return { order, starts: order };
  }
  requireTimes(column);
  const { rankOf, counts } = await rankColumn(column, 'time', run);
  return { order: rowsByKey(rankOf, counts), starts: startsOf(counts) };
}

/**
 * Where each test period of scikit-learn's TimeSeriesSplit begins, and the last one ends, among the
 * rows in order of time. `starts` are the places where a new time begins. A cut among rows of one
 * time moves back to the first of them, and further either way only if a set would be left empty.
 */
function timeCuts(
  { count, gap, testSize, column }: ResolvedTimeSeries,
  rows: number,
  starts: Uint32Array,
): Uint32Array {
  const testRows = testRowCount(testSize, rows);
  if (count * testRows + gap >= rows) {
    throw new FoldraceError(
      'INVALID_OPTION',
      `splits: ${count} test periods of ${testRows} rows and a gap of ${gap} leave none of the ${rows} rows to train on. Lower count, testSize or gap.`,
    );
  }
  let earliest = firstNotBelow(starts, gap + 1);
  if (earliest + count > starts.length) {
    const most = starts.length - earliest;
    const expected = `at most ${most}, the distinct times in ${JSON.stringify(column)} after the first training rows`;
    throw invalidSplits('splits.count', expected, count);
  }
  const cuts = new Uint32Array(count + 1).fill(rows);
  for (let i = 0; i < count; i++) {
    const wanted = firstNotBelow(starts, rows - (count - i) * testRows + 1) - 1;
    const time = Math.min(Math.max(wanted, earliest), starts.length - (count - i));
    cuts[i] = starts[time];
    earliest = time + 1;
  }
  return cuts;
}

export async function timeSeriesSplits(
  spec: ResolvedTimeSeries,
  rows: number,
  column: Column | undefined,
  run: RunOptions,
): Promise<Split[]> {
  const { order, starts } = await timelineOf(rows, column, run);
  const cuts = timeCuts(spec, rows, starts);
  const splits: Split[] = [];
  for (let i = 0; i < spec.count; i++) {
    splits.push({
      train: order.slice(0, cuts[i] - spec.gap),
      test: order.slice(cuts[i], cuts[i + 1]),
    });
    await takeBreak(run.signal, rows);
  }
  return splits;
}

/** The same for whole periods, which have `sizes` rows each. One that reaches into the gap is left out. */
export function periodSplits(spec: ResolvedTimeSeries, rows: number, sizes: Uint32Array): Split[] {
  const starts = startsOf(sizes);
  const cuts = timeCuts(spec, rows, starts);
  const ends = starts.map((start, period) => start + sizes[period]);
  const endedBy = (row: number): number => firstNotBelow(ends, row + 1);
  return Array.from({ length: spec.count }, (_, split) => ({
    train: sequence(endedBy(cuts[split] - spec.gap)),
    test: sequence(endedBy(cuts[split + 1])).slice(endedBy(cuts[split])),
  }));
}
