// One call of `compare` or `train`: all that is known before its table is read.
import type { FoldraceError } from '../core/errors';
import type { Frame } from '../data/frame';
import type { GroupLabel } from '../data/groups';
import type { Task } from '../data/task';
import { costsOf, taskOfMetric } from '../metrics/choice';
import type { Selection } from '../model/problem/problem';
import { type Candidate, expandSpecs, impliedTask } from '../model/specs/candidates';
import { splitColumn } from '../splits/spec';
import type { Grouped } from './by-group';
import type { ComparisonData } from './comparison';
import type { HoldoutPlan } from './holdout';
import { usesPortfolio } from './options';
import type { TrainOptions } from './train-options';

const BEST_SECONDS = 600;

export interface Call {
  /** With the defaults that depend on the function and the effort. */
  options: TrainOptions & Selection;
  /** Only in `train`. */
  holdout?: HoldoutPlan;
  /** Undefined for the default set. */
  candidates?: Candidate[];
  /** What differs in one group of `by`. */
  forGroup?(group: GroupLabel): Partial<Pick<Call, 'options' | 'candidates'>>;
  /** Gives the data's columns, where several calls share one reading of them. */
  load?(): Promise<Frame>;
  /** The only task that the options allow, if any. */
  implied?: Task;
  /** The columns that divide the rows. */
  dividers: string[];
  /** When the time limit began, by `performance.now()`. */
  started: number;
  /** Is given what had finished when the search was aborted. */
  onAbort(error: FoldraceError, finished: Grouped<ComparisonData>[]): void;
}

/** Costs that are given for the metric serve for the threshold too, and the other way round. */
function withSharedCosts({
  metric,
  threshold,
}: TrainOptions): Pick<TrainOptions, 'metric' | 'threshold'> {
  const name =
    typeof metric === 'object' && Object.keys(metric).length === 1 ? metric.name : metric;
  if (name === 'cost' && typeof threshold === 'object' && threshold.objective === 'cost') {
    const { falsePositive, falseNegative } = threshold;
    return { metric: { name, falsePositive, falseNegative } };
  }
  const costs = costsOf(metric);
  return costs && threshold === undefined ? { threshold: { objective: 'cost', ...costs } } : {};
}

export function toCall(
  asked: TrainOptions,
  holdout: HoldoutPlan | undefined,
  onAbort: Call['onAbort'],
): Call {
  const started = performance.now();
  const { models, by, splits = holdout?.matchingSplits } = asked;
  const effort = models ? undefined : (asked.effort ?? (holdout ? 'good' : 'quick'));
  const options = {
    ...asked,
    ...withSharedCosts(asked),
    splits,
    effort,
    ensemble: asked.ensemble ?? usesPortfolio({ ...asked, effort }),
    timeLimit: asked.timeLimit ?? (effort === 'best' ? BEST_SECONDS : undefined),
    // In a comparison, named models score as they do in scikit-learn, on every row.
    keepOutliers: asked.keepOutliers ?? (!holdout && models !== undefined),
  };
  const candidates = models && expandSpecs(models, options);
  const { metric } = options;
  const implied =
    (metric === undefined ? undefined : taskOfMetric(metric)) ??
    (candidates && impliedTask(candidates));
  const dividers = [splitColumn(splits), by, holdout?.matchingSplits?.column].filter(
    (name) => name !== undefined,
  );
  return { options, holdout, candidates, implied, dividers, started, onAbort };
}
