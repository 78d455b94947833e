// One call of `compare` or `train`: all that is known before its table is read.
import type { FoldraceError } from '../core/errors';
import type { Task } from '../data/task';
import { taskOfMetric } from '../metrics/ranking';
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
  options: TrainOptions;
  /** Only in `train`. */
  holdout?: HoldoutPlan;
  /** Undefined for the default set. */
  candidates?: Candidate[];
  /** The only task that the options allow, if any. */
  implied?: Task;
  /** The columns that divide the rows. */
  dividers: string[];
  /** When the time limit began, by `performance.now()`. */
  started: number;
  /** Is given what had finished when the search was aborted. */
  onAbort(error: FoldraceError, finished: Grouped<ComparisonData>[]): void;
}

export function toCall(
  asked: TrainOptions,
  holdout: HoldoutPlan | undefined,
  onAbort: Call['onAbort'],
): Call {
  const started = performance.now();
  const { models, metric, by, splits = holdout?.matchingSplits } = asked;
  const effort = models ? undefined : (asked.effort ?? (holdout ? 'good' : 'quick'));
  const options = {
    ...asked,
    splits,
    effort,
    ensemble: asked.ensemble ?? usesPortfolio({ ...asked, effort }),
    timeLimit: asked.timeLimit ?? (effort === 'best' ? BEST_SECONDS : undefined),
    // In a comparison, named models score as they do in scikit-learn, on every row.
    keepOutliers: asked.keepOutliers ?? (!holdout && models !== undefined),
  };
  const candidates = models && expandSpecs(models, options);
  const implied =
    metric === undefined ? candidates && impliedTask(candidates) : taskOfMetric(metric);
  const dividers = [splitColumn(splits), by, holdout?.matchingSplits?.column].filter(
    (name) => name !== undefined,
  );
  return { options, holdout, candidates, implied, dividers, started, onAbort };
}
