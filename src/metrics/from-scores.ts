// The metrics that judge scores or probabilities.

import { type Label, sortLabels } from '../data/labels';
import type { MetricName } from './catalog';
import {
  type ClassScores,
  choosePositive,
  encode,
  isClassScores,
  type LabelColumn,
  type Labels,
  readClassScores,
  readLabels,
} from './classes';
import {
  type ClassMetricOptions,
  invalid,
  type Numbers,
  readNumbers,
  readWeights,
  requireEach,
  show,
} from './inputs';
import {
  type RankedRows,
  scoreOneClass,
  scoreValues,
  tracePrecisionRecall,
  traceRoc,
} from './native';

/** `scores` is the positive class's score for each row, or a score for each row and class. */
export type ScoreMetric = (
  labels: Labels,
  scores: Numbers | ClassScores,
  options?: ClassMetricOptions,
) => number;

export interface RocCurve {
  fpr: Float64Array;
  tpr: Float64Array;
  /** Infinity, for the point (0, 0), and then every distinct score from the highest down. */
  thresholds: Float64Array;
}

export interface PrecisionRecallCurve {
  precision: Float64Array;
  recall: Float64Array;
  /** Every distinct score from the lowest up. The last point (precision 1, recall 0) has none. */
  thresholds: Float64Array;
}

interface Scored {
  truth: LabelColumn;
  classes: Label[];
  values: Float64Array;
  width: number;
  weights?: Float64Array;
  asked?: Label;
}

export function readScored(...[labels, scores, options = {}]: Parameters<ScoreMetric>): Scored {
  const truth = readLabels(labels, 'labels');
  const common = {
    truth,
    weights: readWeights(options, truth.rows.length),
    asked: options.positive,
  };
  if (isClassScores(scores)) {
    const table = readClassScores(scores, truth);
    return { ...common, ...table, width: table.classes.length };
  }
  const values = readNumbers(scores, 'scores', truth.rows.length);
  return { ...common, classes: truth.classes, values, width: 1 };
}

const coversAllClasses = ({ width, asked }: Scored): boolean => width > 2 && asked === undefined;

function positiveOf({ classes, asked, width }: Scored): Label | undefined {
  if (classes.length <= 2 || asked !== undefined) return choosePositive(classes, asked);
  const remedy = width === 1 ? ', or scores as { classes, values }' : '';
  throw invalid(
    `two classes, or the positive option${remedy}`,
    `${classes.length} classes: ${show(sortLabels(classes))}`,
  );
}

export function rankedRows(scored: Scored): RankedRows {
  const { truth, classes, values, width, weights } = scored;
  const positive = positiveOf(scored) as Label;
  return {
    labels: truth.rows,
    positive: truth.keys[truth.classes.indexOf(positive)] ?? NaN,
    scores: values,
    width,
    column: width === 1 ? 0 : classes.indexOf(positive),
    weights,
  };
}

function scoreAllClasses(scored: Scored, metric: MetricName, positive = 0): number {
  const { truth, classes, values, weights } = scored;
  return scoreValues(
    { classes: classes.length, positive, target: encode(truth, classes), weights },
    values,
    metric,
  );
}

function rankingMetric(metric: MetricName): ScoreMetric {
  return (...args) => {
    const scored = readScored(...args);
    if (coversAllClasses(scored)) return scoreAllClasses(scored, metric);
    // With one class the score is undefined, whichever class that is.
    if (scored.classes.length === 1) scored.asked ??= scored.classes[0];
    return scoreOneClass(rankedRows(scored), metric);
  };
}

function probabilityMetric(metric: MetricName): ScoreMetric {
  return (...args) => {
    const scored = readScored(...args);
    const { classes, values, width } = scored;
    requireEach('a probability from 0 to 1', values, 'scores', width);
    if (coversAllClasses(scored)) return scoreAllClasses(scored, metric);
    if (width === 2)
      return scoreAllClasses(scored, metric, classes.indexOf(positiveOf(scored) as Label));
    return scoreOneClass(rankedRows(scored), metric);
  };
}

/**
 * The area under the ROC curve; NaN unless both classes have weight.
 * @example
 * console.log(rocAuc([0, 0, 1, 1], [0.1, 0.4, 0.35, 0.8]));
 * // → 0.75
 */
export const rocAuc = rankingMetric('auc');
/**
 * The mean precision at the positive rows' scores; NaN unless both classes have weight.
 * @example
 * console.log(averagePrecision([0, 0, 1, 1], [0.1, 0.4, 0.35, 0.8]).toFixed(3));
 * // → 0.833
 */
export const averagePrecision = rankingMetric('ap');
/**
 * The area under the precision-recall curve, by trapezoids; NaN unless both classes have weight.
 * @example
 * console.log(prAuc([0, 0, 1, 1], [0.1, 0.4, 0.35, 0.8]).toFixed(3));
 * // → 0.792
 */
export const prAuc = rankingMetric('aucPr');
/**
 * The mean negative log of the probability given to the true class.
 * @example
 * console.log(logLoss([0, 0, 1, 1], [0.1, 0.4, 0.35, 0.8]).toFixed(3));
 * // → 0.472
 */
export const logLoss = probabilityMetric('logLoss');
/**
 * The mean squared error of the positive class's probability, or its sum over many classes.
 * @example
 * console.log(brier([0, 0, 1, 1], [0.1, 0.4, 0.35, 0.8]).toFixed(3));
 * // → 0.158
 */
export const brier = probabilityMetric('brier');

/**
 * The false and true positive rates at every distinct score.
 * @example
 * console.log(...rocCurve([0, 0, 1, 1], [0.1, 0.4, 0.35, 0.8]).tpr);
 * // → 0 0.5 0.5 1 1
 */
export function rocCurve(...args: Parameters<ScoreMetric>): RocCurve {
  const { x, y, thresholds } = traceRoc(rankedRows(readScored(...args)));
  return { fpr: x, tpr: y, thresholds };
}

/**
 * Precision and recall at every distinct score.
 * @example
 * console.log(...precisionRecallCurve([0, 0, 1, 1], [0.1, 0.4, 0.35, 0.8]).recall);
 * // → 1 1 0.5 0.5 0
 */
export function precisionRecallCurve(...args: Parameters<ScoreMetric>): PrecisionRecallCurve {
  const { x, y, thresholds } = tracePrecisionRecall(rankedRows(readScored(...args)));
  return { precision: y, recall: x, thresholds };
}
