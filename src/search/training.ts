import { invalidOption } from '../core/options';
import { show } from '../core/text/show';
import type { Label } from '../data/labels';
import type { MetricName } from '../metrics/catalog';
import type { CostComparison } from '../metrics/on-request';
import type { Evaluation } from '../model/evaluation/evaluate';
import type { ComparisonData } from './comparison';
import type { Limited } from './limits/measure';

export interface SubsetSize {
  rows: number;
  /** The rows of each class, in the order of the classes; empty in regression. */
  classCounts: number[];
}

/** The score of the chosen model on the latest rows, after it was fitted on the earlier ones. */
export interface LatestScore {
  /** The date that orders the rows. */
  column: string;
  rows: number;
  metric: MetricName;
  score: number;
}

/** What `train` found, for all rows or for one group. */
export interface Findings<Ranking = ComparisonData> {
  /** On the training part. The model is that of `results[selected]`. */
  comparison: Ranking;
  /** Null unless there are two classes. */
  threshold: number | null;
  /** The scores of the chosen model, fitted on the training part alone, on the rows that were set aside. Null where `holdout` is 0. */
  holdout: Evaluation | null;
  /** Where the mistakes have costs: their total on the holdout, or without one, out of fold. */
  cost?: CostComparison;
  /** Null unless shuffled rows have dates, and the model does clearly worse on the latest ones. */
  latest: LatestScore | null;
  /** Under `maxModelBytes` or `maxRowMicroseconds`: the model's measured `bytes` and `rowMicroseconds`, whether it `isDistilled`, and if the `best` model was over a limit, its measures and the `errorRatio` to it. */
  limited?: Limited;
  parts: { train: SubsetSize; validation: SubsetSize; holdout: SubsetSize };
  /** How many rows the model that is handed back was fitted on. */
  fittedRows: number;
}

export function requireTwoClasses(
  threshold: unknown,
  { target, classes }: { target: string; classes: Label[] },
): void {
  if (threshold === undefined || classes.length === 2) return;
  throw invalidOption(
    `\`threshold\` needs two classes, but the target ${show(target)} has ${classes.length || 'numbers'}.`,
  );
}
