import { FoldraceError, type Warning } from '../core/errors';
import { takeBreak } from '../core/turns';
import type { Column } from '../data/frame';
import { groupFolds } from './groups';
import { plainFolds, stratifiedFolds } from './kfold';
import { checkPlanSize } from './limits';
import { ownSplits } from './own';
import { NumpyRandom } from './random';
import { type Ranks, rankColumn, rankKeys } from './ranks';
import { countKeys, FoldSplit, rowsByKey, runsOf, sequence, splitsOfFolds, startsOf } from './rows';
import { shuffleSplits, stratifiedShuffleSplits } from './shuffle';
import {
  checkMethodSpec,
  type GroupKFoldSpec,
  invalidSplits,
  isOwnIndices,
  type KFoldSpec,
  type MethodSpec,
  type ResolvedSplitSpec,
  type ShuffleSpec,
  type Split,
  type SplitSpec,
  type TimeSeriesSpec,
  testRowCount,
} from './spec';
import { periodSplits, timeSeriesSplits } from './time-series';

export interface SplitInput {
  rows: number;
  /** Class indices, in sorted class order. Absent in regression. */
  labels?: Int32Array;
  classNames?: string[];
  /** Not needed with `sizes`. */
  column?(name: string): Column;
  /** Rows with the same number here stay on one side of every split. */
  together?: Uint32Array;
  /** Where each row stands for a whole group or time, how many rows it has. They are in ascending order. */
  sizes?: Uint32Array;
  seed: number;
  signal?: AbortSignal;
}

export interface SplitPlan {
  spec: ResolvedSplitSpec;
  /** The lists may be views into larger buffers. */
  splits: Split[];
  warnings: Warning[];
}

export const DEFAULT_FOLDS = 5;
const MAX_SEED = 2 ** 32 - 1;
const MAX_CLASSES_NAMED = 10;

export const totalRows = ({ rows, sizes }: Pick<SplitInput, 'rows' | 'sizes'>): number =>
  sizes?.reduce((sum, size) => sum + size, 0) ?? rows;

export async function rankGroups(name: string, input: SplitInput): Promise<Ranks> {
  const { rows, sizes } = input;
  if (sizes) return { rankOf: sequence(rows), counts: sizes };
  return rankColumn(input.column?.(name) as Column, 'group', input);
}

/** Divides the rows as `spec` asks: by default into five shuffled folds, stratified by class. */
export async function planSplits(
  spec: SplitSpec | undefined,
  input: SplitInput,
): Promise<SplitPlan> {
  const { seed, labels } = input;
  const rows = totalRows(input);
  if (rows < 2) {
    throw new FoldraceError(
      'INVALID_DATA',
      `Expected at least 2 rows to split into training and test rows, found ${rows}.`,
    );
  }
  if (!Number.isInteger(seed) || seed < 0 || seed > MAX_SEED) {
    throw invalidSplits('seed', `an integer from 0 to ${MAX_SEED}`, seed);
  }
  if (isOwnIndices(spec)) {
    const splits = await ownSplits(spec, rows, input);
    return { spec: { method: 'custom', count: splits.length }, splits, warnings: [] };
  }
  if (input.together) return planTogether(spec, input, input.together);
  const fallback = labels ? 'stratified-kfold' : 'kfold';
  return new Planner(input).plan(checkMethodSpec(spec === undefined ? fallback : spec));
}

/** Splits one row of each set, so that the splits stay stratified, and gives the others its side. */
async function planTogether(
  spec: SplitSpec | undefined,
  { together: _, ...input }: SplitInput,
  keys: Uint32Array,
): Promise<SplitPlan> {
  const { rankOf, counts } = await rankKeys(keys, input);
  if (counts.length <= DEFAULT_FOLDS) return planSplits(spec, input);
  const [order, starts] = [rowsByKey(rankOf, counts), startsOf(counts)];
  const { labels, rows } = input;
  const plan = await planSplits(spec, {
    ...input,
    rows: counts.length,
    labels: labels && Int32Array.from(starts, (start) => labels[order[start]]),
  });
  const splits = plan.splits.map(({ test }) => {
    const isTested = new Uint8Array(counts.length);
    for (const set of test) isTested[set] = 1;
    return new FoldSplit(
      sequence(rows).filter((row) => isTested[rankOf[row]]),
      rows,
    );
  });
  return { ...plan, splits };
}

class Planner {
  private readonly warnings: SplitPlan['warnings'] = [];
  private readonly random: NumpyRandom;
  private readonly classCounts: Uint32Array;

  constructor(private readonly input: SplitInput) {
    const { labels, classNames, seed } = input;
    this.random = new NumpyRandom(seed, this.input);
    this.classCounts = labels
      ? countKeys(labels, classNames?.length ?? labels.reduce((a, b) => Math.max(a, b)) + 1)
      : new Uint32Array();
  }

  plan(spec: MethodSpec): Promise<SplitPlan> {
    switch (spec.method) {
      case 'kfold':
      case 'stratified-kfold':
        return this.kfold(spec);
      case 'shuffle':
      case 'stratified-shuffle':
        return this.shuffle(spec);
      case 'group-kfold':
        return this.groupKFold(spec);
      case 'time-series':
        return this.timeSeries(spec);
    }
  }

  private async kfold({
    method,
    count: asked,
    shuffle = true,
    repeats = 1,
  }: KFoldSpec): Promise<SplitPlan> {
    const { rows } = this.input;
    const labels = this.strata(method);
    const count = this.foldCount(asked, rows, 'rows');
    checkPlanSize(count * repeats, repeats * rows);
    const random = shuffle ? this.random : undefined;
    const spec = { method, count, shuffle, repeats };
    if (!labels && !shuffle) {
      const splits = runsOf(sequence(rows), count).map((test) => new FoldSplit(test, rows));
      return { spec, splits, warnings: this.warnings };
    }
    const splits: Split[] = [];
    for (let repeat = 0; repeat < repeats; repeat++) {
      const foldOf = await (labels
        ? stratifiedFolds(labels, this.classCounts, count, random)
        : plainFolds(rows, count, random));
      await takeBreak(this.input.signal, rows);
      for (const split of splitsOfFolds(foldOf, count)) splits.push(split);
      await takeBreak(this.input.signal, rows);
    }
    return { spec, splits, warnings: this.warnings };
  }

  private async shuffle({ method, count = 10, testSize = 0.1 }: ShuffleSpec): Promise<SplitPlan> {
    const { rows } = this.input;
    const labels = this.strata(method);
    const testRows = testRowCount(testSize, rows);
    checkPlanSize(count, count * rows);
    const smaller = Math.min(testRows, rows - testRows);
    this.warnOfRareClasses(
      rows / smaller,
      `for a split of ${rows - testRows} training and ${testRows} test rows`,
    );
    const splits = await (labels
      ? stratifiedShuffleSplits(labels, this.classCounts, count, testRows, this.random)
      : shuffleSplits(rows, count, testRows, this.random));
    return { spec: { method, count, testSize }, splits, warnings: this.warnings };
  }

  private async groupKFold({
    method,
    column,
    count: asked,
    shuffle = false,
  }: GroupKFoldSpec): Promise<SplitPlan> {
    const groups = await rankGroups(column, this.input);
    const name = JSON.stringify(column);
    if (groups.counts.length < 2) {
      throw new FoldraceError(
        'INVALID_DATA',
        `Column ${name}: expected at least 2 groups, found 1.`,
      );
    }
    const count = this.foldCount(asked, groups.counts.length, `groups in ${name}`);
    checkPlanSize(count, this.input.rows);
    const foldOf = await groupFolds(groups, count, shuffle ? this.random : undefined);
    const splits = splitsOfFolds(foldOf, count);
    return { spec: { method, column, count, shuffle }, splits, warnings: this.warnings };
  }

  private async timeSeries(given: TimeSeriesSpec): Promise<SplitPlan> {
    const { sizes } = this.input;
    const rows = totalRows(this.input);
    const count = this.foldCount(given.count, rows - 1, 'rows after the first');
    checkPlanSize(count, count * this.input.rows);
    const spec = {
      ...given,
      count,
      gap: given.gap ?? 0,
      testSize: given.testSize ?? Math.floor(rows / (count + 1)),
    };
    if (sizes) return { spec, splits: periodSplits(spec, rows, sizes), warnings: this.warnings };
    const times = spec.column === undefined ? undefined : this.input.column?.(spec.column);
    const splits = await timeSeriesSplits(spec, rows, times, this.input);
    return { spec, splits, warnings: this.warnings };
  }

  /** The labels to stratify by, if the method is a stratified one. */
  private strata(method: string): Int32Array | undefined {
    const plain = method.replace('stratified-', '');
    if (plain === method) return undefined;
    if (this.input.labels) return this.input.labels;
    throw new FoldraceError(
      'INVALID_OPTION',
      `splits.method: ${method} needs a target with classes, and there is none. Use ${plain} for regression, or set \`task\` to classification.`,
    );
  }

  /** Settles the number of folds, and warns of what falls short of it. */
  private foldCount(asked: number | undefined, available: number, units: string): number {
    if (asked !== undefined && asked > available) {
      throw invalidSplits('splits.count', `at most ${available}, the number of ${units}`, asked);
    }
    const count = asked ?? Math.min(DEFAULT_FOLDS, available);
    if (asked === undefined && count < DEFAULT_FOLDS) {
      this.warnings.push({
        code: 'FEWER_FOLDS',
        message: `The number of folds is ${count} instead of ${DEFAULT_FOLDS}, since that is the number of ${units}.`,
      });
    }
    this.warnOfRareClasses(count, `for ${count} folds`);
    return count;
  }

  private warnOfRareClasses(least: number, purpose: string): void {
    this.warnings.push(
      ...rareClassWarnings(this.classCounts, this.input.classNames, least, purpose),
    );
  }
}

export function rareClassWarnings(
  classCounts: Uint32Array | number[],
  classNames: string[] | undefined,
  least: number,
  purpose: string,
): Warning[] {
  const rare = [...classCounts.keys()].filter((i) => classCounts[i] > 0 && classCounts[i] < least);
  if (rare.length === 0) return [];
  const named = rare.slice(0, MAX_CLASSES_NAMED).map((i) => {
    const name = JSON.stringify(classNames?.[i] ?? i);
    return `${name} (${classCounts[i]} ${classCounts[i] === 1 ? 'row' : 'rows'})`;
  });
  if (rare.length > named.length) named.push(`and ${rare.length - named.length} more`);
  const subject = rare.length === 1 ? `Class ${named[0]} is` : `Classes ${named.join(', ')} are`;
  return [
    {
      code: 'RARE_CLASS',
      message: `${subject} too rare ${purpose}: some splits will lack a class on one side.`,
    },
  ];
}
