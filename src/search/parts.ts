// Sets rows aside: a holdout for the final report, and on request a validation part.

import { FoldraceError } from '../core/errors';
import { gather } from '../core/native/columns';
import {
  checkOptions,
  columnName,
  invalidOption,
  isRecord,
  type Rule,
  type Rules,
} from '../core/options';
import { counted, show } from '../core/text/show';
import { findColumn, takeRows } from '../data/columns';
import type { Column } from '../data/frame';
import type { ProblemOptions } from '../model/problem/options';
import type { Labelled } from '../model/problem/problem';
import { planSplits, type SplitInput } from '../splits/plan';
import { NumpyRandom } from '../splits/random';
import { rankColumn } from '../splits/ranks';
import { sequence } from '../splits/rows';
import { methodOf, type Split, type SplitSpec } from '../splits/spec';

const DEFAULT_SHARE = 0.2;

export interface HoldoutSpec {
  /** The share of the rows (0.2). */
  size?: number;
  /** Rows with the same value in this column stay together. */
  group?: string;
  /** The latest rows by this column are the ones set aside. */
  time?: string;
}

export interface PartOptions {
  /** The share of rows kept for the final report (0.2): stratified, unless by group or by time. */
  holdout?: number | HoldoutSpec;
  /** The share of rows set aside in the same way to choose the threshold on; true is 0.2. */
  validation?: boolean | number;
}

export interface RefitOptions {
  /** After the holdout is scored, fit the chosen model again on all rows (true). Never with `validation`, whose threshold belongs to one fit. */
  refit?: boolean;
}

/** Row indices, ascending. */
export interface Parts {
  train: Uint32Array;
  validation: Uint32Array;
  holdout: Uint32Array;
}

/** The rows of lists that share none, ascending. */
export function unionOf(lists: Uint32Array[]): Uint32Array {
  if (lists.length === 1) return lists[0];
  const all = new Uint32Array(lists.reduce((sum, { length }) => sum + length, 0));
  let first = 0;
  for (const list of lists) {
    all.set(list, first);
    first += list.length;
  }
  return all.sort();
}

const share: Rule = [
  'a share from 0 to below 1',
  (value) => typeof value === 'number' && value >= 0 && value < 1,
];

export const PART_RULES: Rules<PartOptions> = {
  holdout: [`${share[0]}, or { size, group, time }`, (value) => share[1](value) || isRecord(value)],
  validation: [
    `true, false or ${share[0]}`,
    (value) => share[1](value) || typeof value === 'boolean',
  ],
};

export interface PartPlan {
  holdout: number;
  validation: number;
  /** Whether the model is fitted again, with the holdout among its rows. */
  refit: boolean;
  /** The cross-validation that keeps to the same groups or times, where there are any. */
  matchingSplits?:
    | { method: 'group-kfold'; column: string }
    | { method: 'time-series'; column?: string; gap?: number };
}

/** The rows that are fitted on after a search, as a multiple of the search's own. */
export const finalWork = ({ refit, holdout }: PartPlan): number =>
  1 + (refit ? 1 / (1 - holdout) : 0);

/** Where the holdout names no column, it follows the splits: by group, or by time. */
export function planParts(
  { holdout = {}, validation = false, refit = true }: PartOptions & RefitOptions,
  splits?: SplitSpec,
): PartPlan {
  const spec = typeof holdout === 'number' ? { size: holdout } : holdout;
  checkOptions<HoldoutSpec>(spec, { size: share, group: columnName, time: columnName });
  const { size = DEFAULT_SHARE, group, time } = spec;
  const shares = {
    holdout: size,
    validation: validation === true ? DEFAULT_SHARE : Number(validation),
    refit: refit && size > 0 && !validation,
  };
  if (shares.holdout + shares.validation >= 1)
    throw invalidOption('`holdout` and `validation` together leave no rows to train on.');
  if (group !== undefined && time !== undefined)
    throw invalidOption('`holdout` takes `group` or `time`, not both.');
  if (group !== undefined)
    return { ...shares, matchingSplits: { method: 'group-kfold', column: group } };
  if (time !== undefined)
    return { ...shares, matchingSplits: { method: 'time-series', column: time } };
  const method = methodOf(splits);
  if (method?.method === 'group-kfold')
    return { ...shares, matchingSplits: { method: method.method, column: method.column } };
  if (method?.method === 'time-series')
    return {
      ...shares,
      matchingSplits: { method: method.method, column: method.column, gap: method.gap },
    };
  return shares;
}

/** Marks whole groups in random order, each where that brings the count of rows nearer to `wanted`. */
export async function groupsAside(
  name: string,
  counts: Uint32Array,
  wanted: number,
  random: NumpyRandom,
): Promise<Uint8Array> {
  if (counts.length < 2) {
    throw new FoldraceError('INVALID_DATA', `Too few groups in ${show(name)} to set some aside.`);
  }
  const rows = counts.reduce((a, b) => a + b, 0);
  const order = await random.shuffle(sequence(counts.length));
  const aside = new Uint8Array(counts.length);
  let taken = 0;
  for (const group of order) {
    if (taken + counts[group] / 2 >= wanted || taken + counts[group] === rows) continue;
    aside[group] = 1;
    taken += counts[group];
  }
  if (taken === 0) aside[order.reduce((a, b) => (counts[b] < counts[a] ? b : a))] = 1;
  return aside;
}

async function splitGroups(
  column: Column,
  wanted: number,
  { seed, signal }: SplitInput,
): Promise<Split> {
  const { rankOf, counts } = await rankColumn(column, 'group', { signal });
  const aside = await groupsAside(column.name, counts, wanted, new NumpyRandom(seed, { signal }));
  const rows = sequence(rankOf.length);
  return {
    train: rows.filter((row) => !aside[rankOf[row]]),
    test: rows.filter((row) => aside[rankOf[row]]),
  };
}

async function setAside(
  count: number,
  matchingSplits: PartPlan['matchingSplits'],
  input: SplitInput,
): Promise<Split> {
  if (count === 0) return { train: sequence(input.rows), test: new Uint32Array() };
  if (count >= input.rows) {
    throw new FoldraceError(
      'INVALID_DATA',
      `Too few rows (${input.rows}) to set ${counted(count, 'row')} aside and train on the rest.`,
    );
  }
  if (matchingSplits?.method === 'group-kfold')
    return splitGroups(input.column(matchingSplits.column), count, input);
  const method =
    matchingSplits ?? ({ method: input.labels ? 'stratified-shuffle' : 'shuffle' } as const);
  const testSize = input.together ? count / input.rows : count;
  const [{ train, test }] = (await planSplits({ ...method, count: 1, testSize }, input)).splits;
  return { train: train.toSorted(), test: test.toSorted() };
}

type Divisible = Pick<Labelled, 'frame'> &
  Partial<Pick<Labelled, 'target'>> & { copies?: Uint32Array };

/** Divides some rows (all, by default). */
export async function divideParts(
  { frame, target, copies }: Divisible,
  plan: PartPlan,
  { seed = 0, signal }: Pick<ProblemOptions, 'seed' | 'signal'>,
  rows = sequence(frame.rows),
): Promise<Parts> {
  const split = async (within: Uint32Array, part: number): Promise<Split> => {
    const { train, test } = await setAside(Math.ceil(part * rows.length), plan.matchingSplits, {
      rows: within.length,
      labels: target?.values instanceof Int32Array ? gather(target.values, within) : undefined,
      classNames: target?.classes.map(String),
      column: (name) =>
        takeRows(
          { rows: frame.rows, columns: [findColumn(frame, name, 'that divides the rows')] },
          within,
        ).columns[0],
      together: copies && within.map((row) => copies[row]),
      seed,
      signal,
    });
    return { train: train.map((index) => within[index]), test: test.map((index) => within[index]) };
  };
  const outer = await split(rows, plan.holdout);
  const inner = await split(outer.train, plan.validation);
  return { train: inner.train, validation: inner.test, holdout: outer.test };
}
