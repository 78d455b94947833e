import { checkedLater, checkOptions, type Rules } from '../core/options';
import { findColumn } from '../data/columns';
import type { Frame } from '../data/frame';
import { loadWithRoles } from '../data/identity';
import type { Data } from '../data/load';
import { PROBLEM_RULES, type ProblemOptions } from '../model/problem/options';
import { groupColumns, labelRows, type Ordering } from '../model/problem/problem';
import { HOLDOUT_RULES, type HoldoutOptions, planHoldout, setAside } from '../search/holdout';
import { splitLabelled, toSourceRows } from '../search/split-rows';
import { planSplits } from '../splits/plan';
import { type Split, type SplitSpec, splitColumn } from '../splits/spec';

export interface SplitOptions
  extends Partial<Pick<ProblemOptions, 'target' | 'task' | 'seed' | 'read' | 'signal'>> {
  /** By default five shuffled folds, stratified where the target has classes. */
  splits?: SplitSpec;
}

const { target, task, seed, read, signal } = PROBLEM_RULES;
const SPLIT_RULES: Rules<SplitOptions> = {
  target,
  task,
  seed,
  read,
  signal,
  splits: checkedLater,
};

function loadDivided(
  data: Data,
  options: SplitOptions & Ordering,
  divider?: string,
): Promise<Frame> {
  const { target, task, read, signal } = options;
  const groups = groupColumns([divider], options);
  const times = divider === undefined || groups.length > 0 ? [] : [divider];
  return loadWithRoles(data, { ...read, signal }, { target, task, groups, times });
}

/**
 * The splits that `compare` would use, as row indices. Rows without a target are in none.
 * @example
 * const [{ test }] = await makeSplits('sales.csv', { splits: 'time-series' });
 * console.log(test[0], test.length);
 * // → 125 121
 */
export async function makeSplits(data: Data, options: SplitOptions = {}): Promise<Split[]> {
  checkOptions(options, SPLIT_RULES);
  const { target, splits: spec, seed = 0 } = options;
  const frame = await loadDivided(data, options, splitColumn(spec));
  const labelled =
    target === undefined ? undefined : await labelRows(frame, { ...options, target });
  const { splits } = await (labelled
    ? splitLabelled(labelled, spec, options)
    : planSplits(spec, {
        rows: frame.rows,
        column: (name) => findColumn(frame, name, 'named in `splits`'),
        seed,
      }));
  return splits.map(({ train, test }) => ({
    train: toSourceRows(train, labelled ?? {}),
    test: toSourceRows(test, labelled ?? {}),
  }));
}

export type ThreeWayOptions = Omit<SplitOptions, 'splits'> & HoldoutOptions;

/** Row indices, ascending. */
export interface Parts {
  train: Uint32Array;
  validation: Uint32Array;
  holdout: Uint32Array;
}

const { splits: _, ...SHARED_RULES } = SPLIT_RULES;

/**
 * The parts that `train` would use with `validation: true`: 60, 20 and 20% by default.
 * @example
 * console.log((await threeWaySplit('sales.csv')).train.length);
 * // → 438
 */
export async function threeWaySplit(data: Data, options: ThreeWayOptions = {}): Promise<Parts> {
  checkOptions(options, { ...SHARED_RULES, ...HOLDOUT_RULES });
  const { target, validation = true } = options;
  const plan = planHoldout({ ...options, validation });
  const frame = await loadDivided(data, options, plan.matchingSplits?.column);
  const labelled =
    target === undefined
      ? { frame, sourceRows: undefined }
      : await labelRows(frame, { ...options, target });
  const subsets = await setAside(labelled, plan, options);
  return {
    train: toSourceRows(subsets.train, labelled),
    validation: toSourceRows(subsets.validation, labelled),
    holdout: toSourceRows(subsets.holdout, labelled),
  };
}
