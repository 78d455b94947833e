import type { Task } from '../data/task';

export interface MetricDeclaration {
  task: Task;
  higherIsBetter: boolean;
  help: string;
}

const declare =
  <Kind extends Task>(task: Kind) =>
  (better: 'higher' | 'lower', help: string): MetricDeclaration & { task: Kind } => ({
    task,
    higherIsBetter: better === 'higher',
    help,
  });
const classification = declare('classification');
const regression = declare('regression');

/** The standard metrics, which every search and evaluation reports. */
export const METRICS = {
  auc: classification('higher', 'Area under the ROC curve'),
  ap: classification('higher', 'Average precision'),
  aucPr: classification('higher', 'Area under the precision-recall curve, by trapezoids'),
  logLoss: classification('lower', 'Mean negative log of the probability given to the true class'),
  brier: classification('lower', 'Mean squared error of the probabilities'),
  accuracy: classification('higher', 'Share of rows given the right class'),
  balancedAccuracy: classification('higher', 'Mean recall over the classes'),
  precision: classification('higher', 'Share of predicted positives that are positive'),
  recall: classification('higher', 'Share of positives that are found'),
  f1: classification('higher', 'Harmonic mean of precision and recall'),
  mcc: classification('higher', 'Matthews correlation coefficient'),
  r2: regression('higher', 'Share of the variance explained'),
  mse: regression('lower', 'Mean squared error'),
  rmse: regression('lower', 'Root mean squared error'),
  mae: regression('lower', 'Mean absolute error'),
  pearson: regression('higher', 'Correlation of the predictions with the true values'),
};

export type StandardMetric = keyof typeof METRICS;
/** A standard metric's name, or that of the one other metric that a call asked for. */
export type MetricName = StandardMetric | (string & {});

export type MetricOfTask<Kind extends Task> = {
  [Name in StandardMetric]: (typeof METRICS)[Name]['task'] extends Kind ? Name : never;
}[StandardMetric];

export function metricsOf(task: Task): StandardMetric[] {
  return (Object.keys(METRICS) as StandardMetric[]).filter((name) => METRICS[name].task === task);
}

/** Those that depend on the threshold. */
export const LABEL_METRICS: readonly MetricName[] = [
  'accuracy',
  'balancedAccuracy',
  'precision',
  'recall',
  'f1',
  'mcc',
];
