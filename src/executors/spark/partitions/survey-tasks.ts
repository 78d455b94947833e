// What the driver asks of the dealt rows before a search. Each answer is reduced among the workers,
// so that its size does not grow with their number.

import { gather } from '../../../core/native/columns';
import { chooseRows, type Roles } from '../../../core/native/partitions';
import { findColumn, takeRows, withUsedLevels } from '../../../data/columns';
import { profileTable } from '../../../data/describe/native';
import { concatFrames } from '../../../data/formats/concat';
import type { Column, Frame } from '../../../data/frame';
import { Pacer } from '../../../data/pace';
import { countTexts } from '../../../data/text-warnings';
import { targetValues } from '../../../model/evaluation/truth';
import type { Schema } from '../../../model/problem/problem';
import { countKeys } from '../../../splits/rows';
import type { WorkerTask } from '../worker-group/worker';
import { mergeOutlines, type Outline, type PieceFacts } from './deal';
import { type Dealt, keysOf, type Labelling, labelledFrames } from './frames';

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

/** Of the rows that have a target. */
export const countValues: WorkerTask<
  Labelling,
  { name: string; most: number },
  ValueCounts | undefined
> = async (labelling, { name, most }, worker) => {
  const add = (
    total: ValueCounts,
    rows: number,
    counts: Iterable<[number | string, number]>,
  ): ValueCounts => {
    total.rows += rows;
    for (const [value, count] of counts) {
      if (total.counts.size <= most)
        total.counts.set(value, (total.counts.get(value) ?? 0) + count);
    }
    return total;
  };
  const own: ValueCounts = { rows: 0, counts: new Map() };
  for await (const { frame } of labelledFrames(labelling, worker, [name]))
    add(
      own,
      frame.rows,
      own.counts.size > most ? [] : await countsIn(findColumn(frame, name, 'to count'), most + 1),
    );
  return worker.reduce(own, (lower, higher) => add(lower, higher.rows, higher.counts));
};

function addCounts(total: Uint32Array, own: Uint32Array): Uint32Array {
  for (const [at, count] of own.entries()) total[at] += count;
  return total;
}

const addEach = (lower: Uint32Array[], higher: Uint32Array[]): Uint32Array[] =>
  lower.map((counts, at) => addCounts(counts, higher[at]));

/** For each group, the rows of each rank. */
export const countRanks: WorkerTask<Labelling, number, Uint32Array[] | undefined> = async (
  labelling,
  ranksInAll,
  worker,
) => {
  const own = Array.from(
    { length: labelling.by?.groups.length ?? 1 },
    () => new Uint32Array(ranksInAll),
  );
  for await (const { group, ranks } of labelledFrames(labelling, worker, []))
    addCounts(own[group], countKeys(ranks, ranksInAll));
  return worker.reduce<Uint32Array[]>(own, addEach);
};

/** `parts` has some sets of ranks for each group. Gives the rows of each class in each, end to end. */
export const countClasses: WorkerTask<
  Labelling,
  { schema: Pick<Schema, 'task' | 'classes'>; parts: Roles[][] },
  Uint32Array[] | undefined
> = async (labelling, { schema, parts }, worker) => {
  const classes = schema.classes.length;
  const own = parts.map(({ length }) => new Uint32Array(length * classes));
  for await (const { frame, keys, group, ranks } of labelledFrames(labelling, worker, [])) {
    const labels = targetValues(
      schema,
      findColumn(frame, labelling.target, 'the target'),
    ) as Int32Array;
    for (const [at, roles] of parts[group].entries())
      addCounts(
        own[group].subarray(at * classes),
        countKeys(gather(labels, chooseRows(keys, 1, ranks, roles)), classes),
      );
  }
  return worker.reduce<Uint32Array[]>(own, addEach);
};

export interface SampleRequest {
  share: number;
  /** For each group, the ranks to draw from; all by default. */
  roles?: Roles[];
  names?: string[];
}

/** After the rows' own columns come their keys and their ranks. */
export const sampleRows: WorkerTask<Labelling, SampleRequest, Frame | undefined> = async (
  labelling,
  { share, roles, names },
  worker,
) => {
  const frames: Frame[] = [];
  for await (const { frame, keys, group, ranks } of labelledFrames(labelling, worker, names)) {
    const rows = chooseRows(keys, share, roles && ranks, roles?.[group]);
    const extra = [keys, Float64Array.from(ranks)].map(
      (values): Column => ({ name: '', type: 'number', values }),
    );
    const { columns } = takeRows({ ...frame, columns: [...frame.columns, ...extra] }, rows);
    frames.push({ rows: rows.length, columns: columns.map(withUsedLevels) });
  }
  const join = async (some: (Frame | undefined)[]): Promise<Frame | undefined> => {
    const given = some.filter((frame) => frame !== undefined);
    return given.length > 0 ? concatFrames(given, new Pacer()) : undefined;
  };
  return worker.reduce(await join(frames), (lower, higher) => join([lower, higher]));
};
