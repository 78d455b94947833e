// What the driver asks of the dealt rows before a search. Each answer is reduced among the workers,
// so that its size does not grow with their number.
import { chooseRows } from '../../../core/native/partitions';
import { findColumn, takeRows, withUsedLevels } from '../../../data/columns';
import { profileTable } from '../../../data/describe/native';
import { concatFrames } from '../../../data/formats/concat';
import type { Column, Frame } from '../../../data/frame';
import { countTexts } from '../../../data/text-warnings';
import { targetValues } from '../../../model/evaluation/truth';
import type { Schema } from '../../../model/problem/problem';
import type { WorkerTask } from '../worker-group/worker';
import { mergeOutlines, type Outline, type PieceFacts } from './deal';
import {
  bucketsEach,
  type Dealt,
  keysOf,
  type Labelling,
  labelledFrames,
  someRows,
} from './frames';

/** The first worker has every part's outline. */
export const outline: WorkerTask<object, undefined, Outline | undefined> = async (_, __, worker) =>
  worker
    .pieces<PieceFacts>()
    .map(({ facts }) => facts.outline)
    .reduce(mergeOutlines, undefined);

export const identify: WorkerTask<Dealt, undefined, { copies: number; checksum: number }> = async (
  dealt,
  _,
  worker,
) => {
  const { copies, checksum } = await keysOf(dealt, worker);
  return { copies, checksum };
};

export interface ValueCounts {
  rows: number;
  /** The rows of each number or text. It stops growing once it has more than were asked for. */
  counts: Map<number | string, number>;
}

async function countsIn(
  column: Column,
  most: number,
): Promise<Iterable<[number | string, number]>> {
  if (column.type === 'text') return countTexts(column, most);
  const { values } = column;
  const [profile] = (
    await profileTable({ rows: values.length, features: [{ values }], commonest: [most] })
  ).profiles;
  return profile.commonestKeys.map((key, at) => [key, profile.commonestCounts[at]]);
}

function addValues(
  total: ValueCounts,
  rows: number,
  counts: Iterable<[number | string, number]>,
  most: number,
) {
  total.rows += rows;
  for (const [value, count] of counts) {
    if (total.counts.size <= most) total.counts.set(value, (total.counts.get(value) ?? 0) + count);
  }
  return total;
}

export interface CountRequest {
  names: string[];
  most: number;
  /** For each bucket of each group, 1 if its rows count. By default all do. */
  within?: Float64Array;
}

/** Of the rows that have a target. */
export const countValues: WorkerTask<Labelling, CountRequest, ValueCounts[] | undefined> = async (
  labelling,
  { names, most, within },
  worker,
) => {
  const own = names.map((): ValueCounts => ({ rows: 0, counts: new Map() }));
  for await (const rows of labelledFrames(labelling, worker, names)) {
    const shares = within?.subarray(rows.group * bucketsEach(labelling));
    const { frame } = someRows(rows, shares && chooseRows(rows.keys, rows.buckets, shares));
    for (const [at, total] of own.entries()) {
      const column = findColumn(frame, names[at], 'to count');
      addValues(
        total,
        frame.rows,
        total.counts.size > most ? [] : await countsIn(column, most + 1),
        most,
      );
    }
  }
  return worker.reduce(own, (lower, higher) =>
    lower.map((total, at) => addValues(total, higher[at].rows, higher[at].counts, most)),
  );
};

/** The rows of each class in each bucket of each group, end to end. A regression has one class. */
export const countBuckets: WorkerTask<
  Labelling,
  Pick<Schema, 'task' | 'classes'>,
  Uint32Array | undefined
> = async (labelling, schema, worker) => {
  const [each, width] = [bucketsEach(labelling), Math.max(schema.classes.length, 1)];
  const own = new Uint32Array((labelling.by?.groups.length ?? 1) * each * width);
  for await (const { frame, group, buckets } of labelledFrames(labelling, worker, [])) {
    const column = findColumn(frame, labelling.target, 'the target');
    const labels = targetValues(schema, column);
    for (let row = 0; row < frame.rows; row++)
      own[(group * each + buckets[row]) * width + (width > 1 ? labels[row] : 0)]++;
  }
  return worker.reduce(own, (lower, higher) => lower.map((count, at) => count + higher[at]));
};

export interface SampleRequest {
  /** Of the rows of each group. */
  shares: number[];
  names?: string[];
}

/** After the rows' own columns come their keys, and their buckets, numbered through all groups. */
export const sampleRows: WorkerTask<Labelling, SampleRequest, Frame | undefined> = async (
  labelling,
  { shares, names },
  worker,
) => {
  const frames: Frame[] = [];
  for await (const { frame, keys, group, buckets } of labelledFrames(labelling, worker, names)) {
    const rows = chooseRows(keys, new Uint32Array(frame.rows), Float64Array.of(shares[group]));
    const first = group * bucketsEach(labelling);
    const extra = [keys, Float64Array.from(buckets, (bucket) => first + bucket)].map(
      (values): Column => ({ name: '', type: 'number', values }),
    );
    const { columns } = await takeRows({ ...frame, columns: [...frame.columns, ...extra] }, rows);
    frames.push({ rows: rows.length, columns: columns.map(withUsedLevels) });
  }
  const join = async (some: (Frame | undefined)[]): Promise<Frame | undefined> => {
    const given = some.filter((frame) => frame !== undefined);
    return given.length > 0 ? concatFrames(given, {}) : undefined;
  };
  return worker.reduce(await join(frames), (lower, higher) => join([lower, higher]));
};
