// A worker's dealt rows, read back as frames.

import { FoldraceError } from '../../../core/errors';
import { allocateFloat64 } from '../../../core/native/call';
import { binsOf, gather } from '../../../core/native/columns';
import { abortError } from '../../../core/native/job';
import { keyRows } from '../../../core/native/partitions';
import { show } from '../../../core/text/show';
import { findColumn, takeCells } from '../../../data/columns';
import { concatFrames, constantColumn } from '../../../data/formats/concat';
import type { Column, Frame, NumericColumn } from '../../../data/frame';
import { type GroupLabel, groupRows } from '../../../data/groups';
import { encodeFeature, type Feature } from '../../../model/problem/features';
import { hasMissing, isEmpty, labelledRows } from '../../../model/problem/rows';
import { collectGarbage } from '../worker-group/garbage';
import type { Worker } from '../worker-group/worker';
import { type ColumnOutline, hashesOf, type PieceFacts } from './deal';

const FRAME_CELLS = 1 << 19;

/** The dealt columns, with the types that all parts have between them. */
export interface Dealt {
  columns: ColumnOutline[];
  seed: number;
}

/** How each row gets its bucket: by its key, or by a column's value, category or hash. */
export interface Bucketing {
  column?: string;
  categories?: Feature;
  isHashed?: boolean;
  /** Where each bucket begins. */
  starts: Float64Array;
}

/** The rows that have a target, and how they are divided. */
export interface Labelling extends Dealt {
  target: string;
  by?: { column: string; groups: GroupLabel[] };
  bucketing?: Bucketing;
}

/** How many buckets each group has. */
export const bucketsEach = ({ bucketing }: Labelling): number => bucketing?.starts.length ?? 1;

export interface KeyedRows {
  frame: Frame;
  keys: Float64Array;
}

export interface BucketedRows extends KeyedRows {
  /** The place of their group, where the rows are divided `by` a column. */
  group: number;
  buckets: Uint32Array;
}

type Keyed = Awaited<ReturnType<typeof keyRows>>;
const keyed = new WeakMap<object, Keyed>();

/** The keys of all of a worker's rows, made once. */
export async function keysOf({ columns, seed }: Dealt, worker: Worker<never>): Promise<Keyed> {
  const pieces = worker.pieces<PieceFacts>();
  let found = keyed.get(pieces);
  if (found) return found;
  const rows = pieces.reduce((sum, { facts }) => sum + facts.rows, 0);
  const features = [0, 1].map((at) => {
    const values = allocateFloat64(rows);
    let first = 0;
    for (const piece of pieces.filter(({ facts }) => facts.rows > 0)) {
      values.set(piece.cell<NumericColumn>(columns.length + at).values, first);
      first += piece.facts.rows;
    }
    return { values };
  });
  found = await keyRows({ rows, features, seed }, { threads: worker.threads });
  keyed.set(pieces, found);
  return found;
}

/** Some columns, all by default, a bounded number of rows at a time. */
export async function* framesOf(
  dealt: Dealt,
  worker: Worker<never>,
  names?: (string | undefined)[],
): AsyncGenerator<KeyedRows> {
  const wanted = [...dealt.columns.entries()].filter(
    ([, { name }]) => !names || names.includes(name),
  );
  const { keys } = await keysOf(dealt, worker);
  let held: Frame[] = [];
  let [first, end] = [0, 0];
  for (const piece of worker.pieces<PieceFacts>()) {
    const { rows } = piece.facts;
    if (rows === 0) continue;
    const columns = wanted.map(([at, { name, type, reading }]): Column => {
      const own = piece.cell<Column>(at);
      return { ...(own.type === type ? own : constantColumn(name, type, rows)), reading };
    });
    held.push({ rows, columns });
    end += rows;
    if ((end - first) * wanted.length < FRAME_CELLS && end < keys.length) continue;
    await collectGarbage(8 * (end - first) * wanted.length);
    if (worker.signal.aborted) throw abortError(worker.signal);
    yield { frame: await concatFrames(held, worker), keys: keys.subarray(first, end) };
    [held, first] = [[], end];
  }
}

export function someRows({ frame, keys }: KeyedRows, rows: Uint32Array | undefined): KeyedRows {
  return rows && rows.length < frame.rows
    ? {
        frame: {
          rows: rows.length,
          columns: frame.columns.map((column) => takeCells(column, rows)),
        },
        keys: gather(keys, rows),
      }
    : { frame, keys };
}

async function bucketsOf(
  { frame, keys }: KeyedRows,
  bucketing: Bucketing | undefined,
): Promise<Int32Array> {
  if (!bucketing) return new Int32Array(frame.rows);
  if (bucketing.column === undefined) return binsOf(keys, bucketing.starts);
  const column = findColumn(frame, bucketing.column, 'that divides the rows');
  if (hasMissing(column))
    throw new FoldraceError(
      'INVALID_DATA',
      `Column ${show(column.name)} divides the rows, but is missing in some. Fill it in or drop those rows.`,
    );
  if (bucketing.isHashed)
    return binsOf((await hashesOf({ ...frame, columns: [column] }, [1]))[0], bucketing.starts);
  if (column.type !== 'text') return binsOf(column.values, bucketing.starts);
  const encoded = await encodeFeature(bucketing.categories as Feature, column, {});
  return (encoded as { codes: Int32Array }).codes;
}

/** The rows that have a target, group by group. */
export async function* labelledFrames(
  labelling: Labelling,
  worker: Worker<never>,
  names?: (string | undefined)[],
): AsyncGenerator<BucketedRows> {
  const { target, by, bucketing } = labelling;
  const places = new Map(by?.groups.map((group, place) => [group, place]));
  for await (const all of framesOf(
    labelling,
    worker,
    names && [target, by?.column, bucketing?.column, ...names],
  )) {
    const column = findColumn(all.frame, target, 'the target');
    if (isEmpty(column)) continue;
    const labelled = someRows(all, labelledRows(column, []));
    const groups = by
      ? groupRows(findColumn(labelled.frame, by.column, 'named in `by`'))
      : [{ group: null, rows: undefined }];
    for (const { group, rows } of groups) {
      const own = someRows(labelled, rows);
      yield {
        ...own,
        group: places.get(group) ?? 0,
        buckets: new Uint32Array(await bucketsOf(own, bucketing)),
      };
    }
  }
}
