// Sets rows aside: a holdout for the final report, and on request validation rows.

import { FoldraceError } from '../core/errors';
import { gather, unionOf } from '../core/native/columns';
import {
  checkOptions,
  columnName,
  invalidOption,
  isRecord,
  type Rule,
  type Rules,
} from '../core/options';
import { counted, show } from '../core/text/show';
import { findColumn, takeCells } from '../data/columns';
import type { ProblemOptions } from '../model/problem/options';
import type { Labelled } from '../model/problem/problem';
import { planSplits, rankGroups, type SplitInput, totalRows } from '../splits/plan';
import { NumpyRandom } from '../splits/random';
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

export interface HoldoutOptions {
  /** The share of rows that are set aside to test the model on (0.2). `{ group: 'patient' }` sets whole groups aside, and `{ time: 'day' }` the latest rows; both also take a `size`. */
  holdout?: number | HoldoutSpec;
  /** The share of rows set aside in the same way to choose the threshold on; true is 0.2. */
  validation?: boolean | number;
}

export interface RefitOptions {
  /** After the holdout is scored, fit the chosen model again on all rows (true). Never with `validation`, whose threshold belongs to one fit. */
  refit?: boolean;
}

/** Row indices, ascending. */
export interface Subsets {
  train: Uint32Array;
  validation: Uint32Array;
  holdout: Uint32Array;
}

const share: Rule = [
  'a share from 0 to below 1',
  (value) => typeof value === 'number' && value >= 0 && value < 1,
];

export const HOLDOUT_RULES: Rules<HoldoutOptions> = {
  holdout: [`${share[0]}, or { size, group, time }`, (value) => share[1](value) || isRecord(value)],
  validation: [
    `true, false or ${share[0]}`,
    (value) => share[1](value) || typeof value === 'boolean',
  ],
};

export interface HoldoutPlan {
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
export const finalWork = ({ refit, holdout }: HoldoutPlan): number =>
  1 + (refit ? 1 / (1 - holdout) : 0);

/** Where the holdout names no column, it follows the splits: by group, or by time. */
export function planHoldout(
  { holdout = {}, validation = false, refit = true }: HoldoutOptions & RefitOptions,
  splits?: SplitSpec,
): HoldoutPlan {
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

/** Takes whole groups in random order, each where that brings the count of rows nearer to `wanted`. */
async function splitGroups(name: string, wanted: number, input: SplitInput): Promise<Split> {
  const { rankOf, counts } = await rankGroups(name, input);
  if (counts.length < 2)
    throw new FoldraceError('INVALID_DATA', `Too few groups in ${show(name)} to set some aside.`);
  const total = totalRows(input);
  const order = await new NumpyRandom(input.seed, input).shuffle(sequence(counts.length));
  const aside = new Uint8Array(counts.length);
  let taken = 0;
  for (const group of order) {
    if (taken + counts[group] / 2 >= wanted || taken + counts[group] === total) continue;
    aside[group] = 1;
    taken += counts[group];
  }
  if (taken === 0) aside[order.reduce((a, b) => (counts[b] < counts[a] ? b : a))] = 1;
  const rows = sequence(rankOf.length);
  return {
    train: rows.filter((row) => !aside[rankOf[row]]),
    test: rows.filter((row) => aside[rankOf[row]]),
  };
}

async function splitOff(
  count: number,
  matchingSplits: HoldoutPlan['matchingSplits'],
  input: SplitInput,
): Promise<Split> {
  if (count === 0) return { train: sequence(input.rows), test: new Uint32Array() };
  if (count >= totalRows(input)) {
    throw new FoldraceError(
      'INVALID_DATA',
      `Too few rows (${totalRows(input)}) to set ${counted(count, 'row')} aside and train on the rest.`,
    );
  }
  if (matchingSplits?.method === 'group-kfold')
    return splitGroups(matchingSplits.column, count, input);
  const method =
    matchingSplits ?? ({ method: input.labels ? 'stratified-shuffle' : 'shuffle' } as const);
  const testSize = input.together ? count / input.rows : count;
  const [{ train, test }] = (await planSplits({ ...method, count: 1, testSize }, input)).splits;
  return { train: unionOf([train]), test: unionOf([test]) };
}

type Divisible = Pick<Labelled, 'frame'> &
  Partial<Pick<Labelled, 'target'>> &
  Pick<SplitInput, 'sizes'> & { copies?: Uint32Array };

/** Divides some rows (all, by default). */
export async function setAside(
  { frame, target, copies, sizes }: Divisible,
  plan: HoldoutPlan,
  { seed = 0, signal }: Pick<ProblemOptions, 'seed' | 'signal'>,
  rows = sequence(frame.rows),
): Promise<Subsets> {
  const sizesOf = (some: Uint32Array) => sizes && some.map((row) => sizes[row]);
  const total = totalRows({ rows: rows.length, sizes: sizesOf(rows) });
  const split = async (within: Uint32Array, share: number): Promise<Split> => {
    const { train, test } = await splitOff(Math.ceil(share * total), plan.matchingSplits, {
      rows: within.length,
      sizes: sizesOf(within),
      labels: target?.values instanceof Int32Array ? gather(target.values, within) : undefined,
      classNames: target?.classes.map(String),
      column: (name) => takeCells(findColumn(frame, name, 'that divides the rows'), within),
      together: copies && gather(copies, within),
      seed,
      signal,
    });
    return { train: gather(within, train), test: gather(within, test) };
  };
  const outer = await split(rows, plan.holdout);
  const inner = await split(outer.train, plan.validation);
  return { train: inner.train, validation: inner.test, holdout: outer.test };
}
