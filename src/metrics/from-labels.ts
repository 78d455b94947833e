// The metrics that judge predicted classes.
import { FoldraceError } from '../core/errors';
import { type Label, sortLabels } from '../data/labels';
import type { MetricName } from './catalog';
import {
  binarize,
  type ClassScores,
  choosePositive,
  encode,
  indexedColumn,
  isClassScores,
  type LabelColumn,
  type Labels,
  readClassScores,
  readLabels,
  spellAs,
  strayLabel,
} from './classes';
import {
  type ClassMetricOptions,
  type MetricOptions,
  readWeights,
  requireLength,
  show,
} from './inputs';
import { countConfusions, likeliestClasses, scoreHardLabels } from './native';
import { kappaOf } from './on-request';
import type { Truth } from './score';

/** `predicted` is a class for each row, or scores, of which each row's highest counts. */
export type LabelMetric = (
  labels: Labels,
  predicted: Labels | ClassScores,
  options?: ClassMetricOptions,
) => number;

export interface ConfusionMatrix {
  classes: Label[];
  /** `matrix[i][j]` is the weight of the rows of `classes[i]` predicted as `classes[j]`. */
  matrix: number[][];
}

const MOST_CONFUSION_CLASSES = 4096;

interface Paired {
  actual: LabelColumn;
  guessed: LabelColumn;
  classes: Label[];
}

function readPaired(labels: Labels, predicted: Labels | ClassScores): Paired {
  const actual = readLabels(labels, 'labels');
  if (isClassScores(predicted)) {
    const { classes, values } = readClassScores(predicted, actual);
    return {
      actual,
      guessed: indexedColumn(likeliestClasses(values, classes.length), classes),
      classes,
    };
  }
  const guessed = readLabels(predicted, 'predicted');
  requireLength(guessed.rows, 'predicted', actual.rows.length);
  guessed.classes = guessed.classes.map((label) => spellAs(label, actual.classes));
  const known = new Set(actual.classes);
  // A class that no row has may well be predicted, but a fraction is a score passed by mistake.
  const isFraction = (label: Label) => typeof label === 'number' && !Number.isInteger(label);
  const mayBeFraction = actual.classes.some(isFraction);
  const stray = guessed.classes.findIndex(
    (label) => typeof label !== typeof actual.classes[0] || (isFraction(label) && !mayBeFraction),
  );
  if (stray >= 0)
    throw strayLabel(`a class like ${show(sortLabels(known))}`, 'predicted', guessed, stray);
  return { actual, guessed, classes: sortLabels(new Set([...known, ...guessed.classes])) };
}

function encodePair(
  { actual, guessed, classes }: Paired,
  weights?: Float64Array,
): [Truth, Int32Array] {
  const truth = {
    classes: Math.max(classes.length, 1),
    positive: 0,
    target: encode(actual, classes),
    weights,
  };
  return [truth, encode(guessed, classes)];
}

function labelMetric(metric: MetricName, { needsPositive = false } = {}): LabelMetric {
  return (labels, predicted, options = {}) => {
    const paired = readPaired(labels, predicted);
    const { actual, guessed, classes } = paired;
    const weights = readWeights(options, actual.rows.length);
    if (options.positive === undefined && (classes.length > 2 || !needsPositive)) {
      return scoreHardLabels(...encodePair(paired, weights), metric);
    }
    const positive = choosePositive(classes, options.positive);
    const truth = { classes: 2, positive: 1, target: binarize(actual, positive), weights };
    return scoreHardLabels(truth, binarize(guessed, positive), metric);
  };
}

/**
 * The share of rows given the right class.
 * @example
 * console.log(accuracy([0, 1, 1, 1], [0, 0, 1, 1]));
 * // → 0.75
 */
export const accuracy = labelMetric('accuracy');
/**
 * The mean recall over the classes that occur in `labels`.
 * @example
 * console.log(balancedAccuracy([0, 1, 1, 1], [0, 0, 1, 1]).toFixed(3));
 * // → 0.833
 */
export const balancedAccuracy = labelMetric('balancedAccuracy');
/**
 * The share of predicted positives that are positive, or its mean over many classes.
 * @example
 * console.log(precision([0, 1, 1, 1], [0, 0, 1, 1]));
 * // → 1
 */
export const precision = labelMetric('precision', { needsPositive: true });
/**
 * The share of positives that are found, or its mean over many classes.
 * @example
 * console.log(recall([0, 1, 1, 1], [0, 0, 1, 1]).toFixed(3));
 * // → 0.667
 */
export const recall = labelMetric('recall', { needsPositive: true });
/**
 * The harmonic mean of precision and recall, or its mean over many classes.
 * @example
 * console.log(f1([0, 1, 1, 1], [0, 0, 1, 1]));
 * // → 0.8
 */
export const f1 = labelMetric('f1', { needsPositive: true });
/**
 * Matthews' correlation coefficient.
 * @example
 * console.log(mcc([0, 1, 1, 1], [0, 0, 1, 1]).toFixed(3));
 * // → 0.577
 */
export const mcc = labelMetric('mcc');

/**
 * How often each true class (a row) is predicted as each class (a column).
 * @example
 * console.log(confusionMatrix([0, 1, 1, 1], [0, 0, 1, 1]).matrix);
 * // → [ [ 1, 0 ], [ 1, 2 ] ]
 */
export function confusionMatrix(
  labels: Labels,
  predicted: Labels | ClassScores,
  options: MetricOptions = {},
): ConfusionMatrix {
  const paired = readPaired(labels, predicted);
  const { classes } = paired;
  const size = classes.length;
  if (size > MOST_CONFUSION_CLASSES) {
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      `Expected at most ${MOST_CONFUSION_CLASSES} classes in a confusion matrix, found ${size}.`,
    );
  }
  const weights = readWeights(options, paired.actual.rows.length, ['weights']);
  return toConfusion(classes, countConfusions(...encodePair(paired, weights)));
}

/**
 * Cohen's kappa for classes in order, such as ratings. A mistake counts by the square of how many classes it is off.
 * @example
 * console.log(quadraticKappa([1, 2, 3, 3], [1, 2, 3, 2]).toFixed(3));
 * // → 0.800
 */
export function quadraticKappa(
  labels: Labels,
  predicted: Labels | ClassScores,
  options?: MetricOptions,
): number {
  return kappaOf(Float64Array.from(confusionMatrix(labels, predicted, options).matrix.flat()));
}

export function toConfusion(classes: Label[], cells: Float64Array): ConfusionMatrix {
  const size = classes.length;
  return { classes, matrix: classes.map((_, i) => [...cells.subarray(i * size, (i + 1) * size)]) };
}
