import {
  columnName,
  flag,
  isRecord,
  names,
  oneOf,
  RUN_RULES,
  type Rules,
  type RunOptions,
  wholeNumber,
} from '../../core/options';
import type { Label } from '../../data/labels';
import type { ReadOptions } from '../../data/options';
import type { Task } from '../../data/task';
import { TREATMENTS, type Treatment } from './treatments';

/** How to read the data, in place of what is detected. */
export type FormatOptions = Omit<ReadOptions, 'columns' | 'ignore' | keyof RunOptions>;

/** What to learn, and from which columns. */
export interface ProblemOptions extends RunOptions {
  /** The column to predict. Rows where it is missing are left out. */
  target: string;
  /** Text and booleans are classes. Whole numbers are judged by the data, unless `metric` or `models` tell. */
  task?: Task;
  /** Of two classes. By default the one that reads 1, true or yes, or else the rarer. */
  positive?: Label;
  /** The columns to learn from. By default all others, less identifiers. */
  features?: readonly string[];
  ignore?: readonly string[];
  /** Whether dates, free text and large categories give derived features (true). */
  derive?: boolean;
  /** What to derive from these columns, whatever their cells suggest; `plain` for nothing. */
  treat?: Readonly<Record<string, Treatment>>;
  /** Keep to what can be exported to ONNX, which is all but the n-grams of text. */
  exportable?: boolean;
  /** A column of row weights, for fitting and for scoring. */
  weight?: string;
  /** Seeds the splits and the models (0). */
  seed?: number;
  read?: FormatOptions;
}

export const PROBLEM_RULES: Rules<ProblemOptions> = {
  target: columnName,
  task: oneOf(['classification', 'regression']),
  positive: ['a class label', (value) => ['string', 'number', 'boolean'].includes(typeof value)],
  features: names,
  ignore: names,
  derive: flag,
  exportable: flag,
  treat: [
    `an object that maps column names to ${TREATMENTS.join(', ')}`,
    (value) => isRecord(value) && Object.values(value).every((each) => oneOf(TREATMENTS)[1](each)),
  ],
  weight: columnName,
  seed: wholeNumber(0, 2 ** 32 - 1),
  read: ['an object of reading options', isRecord],
  ...RUN_RULES,
};
