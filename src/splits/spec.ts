import { FoldraceError } from '../core/errors';
import { inspect } from '../core/platform/host';
import { didYouMean } from '../core/text/nearest';

export interface KFoldSpec {
  method: 'kfold' | 'stratified-kfold';
  /** Folds (5). */
  count?: number;
  /** Whether rows are shuffled before they are dealt into folds (true). */
  shuffle?: boolean;
  /** How many times the rows are dealt, each time shuffled anew (1). */
  repeats?: number;
}

export interface ShuffleSpec {
  method: 'shuffle' | 'stratified-shuffle';
  /** Independent random splits (10). */
  count?: number;
  /** A fraction below 1, or a number of rows (0.1). */
  testSize?: number;
}

export interface GroupKFoldSpec {
  method: 'group-kfold';
  /** Rows with the same value in this column stay in one fold. */
  column: string;
  /** Folds (5). */
  count?: number;
  /** Deal the groups at random, rather than to even out the folds' rows (false). */
  shuffle?: boolean;
}

export interface TimeSeriesSpec {
  method: 'time-series';
  /** The dates or numbers that order the rows (the order of the table). */
  column?: string;
  /** Successive test periods (5). */
  count?: number;
  /** Rows left out before each test period (0). */
  gap?: number;
  /** The length of a test period: a fraction below 1, or a number of rows (rows / (count + 1)). */
  testSize?: number;
}

export type MethodSpec = KFoldSpec | ShuffleSpec | GroupKFoldSpec | TimeSeriesSpec;

/** One split of the caller's own, as row indices from 0. */
export interface SplitIndices {
  train: ArrayLike<number>;
  test: ArrayLike<number>;
}

/** How rows are divided for cross-validation. */
export type SplitSpec =
  MethodSpec | Exclude<MethodSpec['method'], 'group-kfold'> | readonly SplitIndices[];

export type ResolvedTimeSeries = Required<Omit<TimeSeriesSpec, 'column'>> & { column?: string };
export type ResolvedMethod =
  Required<KFoldSpec | ShuffleSpec | GroupKFoldSpec> | ResolvedTimeSeries;
/** A spec with its defaults filled in; `custom` stands for the caller's own indices, and `hashed-kfold` for folds over partitions on Spark. */
export type ResolvedSplitSpec =
  ResolvedMethod | { method: 'custom' | 'hashed-kfold'; count: number };

export interface Split {
  train: Uint32Array;
  test: Uint32Array;
}

interface Rule {
  expected: string;
  accepts(value: unknown): boolean;
}

const integerFrom = (least: number): Rule => ({
  expected: `an integer of at least ${least}`,
  accepts: (value) => Number.isSafeInteger(value) && (value as number) >= least,
});
const shuffle: Rule = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' };
const column: Rule = { expected: 'a column name', accepts: (value) => typeof value === 'string' };
const testSize: Rule = {
  expected: 'a fraction between 0 and 1, or a whole number of rows',
  accepts: (value) =>
    typeof value === 'number' && value > 0 && (value < 1 || Number.isSafeInteger(value)),
};
const foldRules = { count: integerFrom(2), shuffle, repeats: integerFrom(1) };
const shuffleRules = { count: integerFrom(1), testSize };

const RULES: Record<MethodSpec['method'], Record<string, Rule>> = {
  'stratified-kfold': foldRules,
  kfold: foldRules,
  'stratified-shuffle': shuffleRules,
  shuffle: shuffleRules,
  'group-kfold': { column, count: integerFrom(2), shuffle },
  'time-series': { column, count: integerFrom(1), gap: integerFrom(0), testSize },
};

export const SPLIT_METHODS = Object.keys(RULES) as MethodSpec['method'][];

export function invalidSplits(
  option: string,
  expected: string,
  found: unknown,
  hint = '',
): FoldraceError {
  const shown = inspect(found, { depth: 1, maxArrayLength: 5, maxStringLength: 60, compact: true });
  return new FoldraceError(
    'INVALID_OPTION',
    `${option}: expected ${expected}, found ${shown}.${hint}`,
  );
}

export function isOwnIndices(spec: SplitSpec | undefined): spec is readonly SplitIndices[] {
  return Array.isArray(spec);
}

/** Checks all that can be checked without the data. Settings that are undefined are dropped. */
export function checkMethodSpec(spec: unknown): MethodSpec {
  const given = typeof spec === 'string' ? { method: spec } : spec;
  if (typeof given !== 'object' || given === null) {
    throw invalidSplits(
      'splits',
      'a method name, { method, count, … } or [{ train, test }, …]',
      spec,
    );
  }
  const { method, ...settings } = given as MethodSpec;
  if (!SPLIT_METHODS.includes(method)) {
    throw invalidSplits(
      'splits.method',
      `one of ${SPLIT_METHODS.join(', ')}`,
      method,
      typeof method === 'string' ? didYouMean(method, SPLIT_METHODS) : '',
    );
  }
  const rules = RULES[method];
  const entries = Object.entries(settings).filter(([, value]) => value !== undefined);
  for (const [key, value] of entries) {
    if (!Object.hasOwn(rules, key)) {
      throw invalidSplits(
        'splits',
        `a setting of ${method} (${Object.keys(rules).join(', ')})`,
        key,
      );
    }
    if (!rules[key].accepts(value))
      throw invalidSplits(`splits.${key}`, rules[key].expected, value);
  }
  const checked = { method, ...Object.fromEntries(entries) } as MethodSpec;
  if (checked.method === 'group-kfold' && checked.column === undefined) {
    throw invalidSplits('splits.column', 'the name of the column that holds the groups', undefined);
  }
  if ('repeats' in checked && checked.repeats !== 1 && checked.shuffle === false) {
    const expected = '1 when shuffle is false, since every repeat would be the same';
    throw invalidSplits('splits.repeats', expected, checked.repeats);
  }
  return checked;
}

/** The group or time column that a spec names. */
export function splitColumn(spec: SplitSpec | undefined): string | undefined {
  const method = methodOf(spec);
  return method && 'column' in method ? method.column : undefined;
}

/** The rows that `testSize` asks for. A fraction rounds up, as in scikit-learn. */
export function testRowCount(size: number, rows: number): number {
  const count = size < 1 ? Math.ceil(size * rows) : size;
  if (count >= rows) {
    throw invalidSplits(
      'splits.testSize',
      `a size that leaves some of the ${rows} rows to train on`,
      size,
    );
  }
  return count;
}

/** Undefined for the default, and for the caller's own indices. */
export function methodOf(spec: SplitSpec | undefined): MethodSpec | undefined {
  return spec === undefined || isOwnIndices(spec) ? undefined : checkMethodSpec(spec);
}
