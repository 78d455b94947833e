// Scores a fitted model on labelled rows, with bootstrap intervals.

import { FoldraceError, type Warning } from '../../core/errors';
import { type ExecutorOptions, executorRule } from '../../core/executor-options';
import { decideClasses, gather, matrixRows } from '../../core/native/columns';
import {
  columnName,
  invalidOption,
  type ReportOptions,
  type Rules,
  type RunOptions,
  reportRule,
  wholeNumber,
} from '../../core/options';
import { counted, show } from '../../core/text/show';
import { mapInOrder } from '../../core/turns';
import { findColumn } from '../../data/columns';
import type { Column, Frame } from '../../data/frame';
import { type GroupLabel, groupRows } from '../../data/groups';
import type { Label } from '../../data/labels';
import type { Task } from '../../data/task';
import type { MetricName, MetricOfTask } from '../../metrics/catalog';
import { metricsOf } from '../../metrics/catalog';
import { chooseMetric, costsOf, METRIC_RULE, type MetricSpec } from '../../metrics/choice';
import { type ConfusionMatrix, toConfusion } from '../../metrics/from-labels';
import { type CostComparison, compareCosts, type OnRequestMetric } from '../../metrics/on-request';
import { rankColumn, rankKeys } from '../../splits/ranks';
import { requireTimes } from '../../splits/time-series';
import { type Coverage, coverageOf, isCalibrated } from '../intervals';
import { mismatchWarnings, noMismatches } from '../mismatches';
import {
  type ModelScores,
  type Predicted,
  type Predictor,
  predictedAt,
  predictFrame,
} from '../predictor';
import { type Clusters, type Estimates, estimateMetric, estimateScores } from './estimate';
import { type Actual, actualAt, LABELLED_RULES, type LabelledOptions, readActual } from './truth';

export interface EvaluateOptions extends LabelledOptions, ExecutorOptions, ReportOptions {
  /** A metric to report besides the standard ones. By default the one that chose the model, unless that was your own. */
  metric?: MetricSpec;
  /** Also score the rows of each value of this column apart. */
  by?: string;
  /** The resamples behind each interval (1000); 0 for no intervals, as on Spark. */
  bootstrap?: number;
  /** A column whose rows belong together, such as a patient's. The intervals resample whole groups. */
  group?: string;
  /** A column of times, or true where the rows are in time order. The intervals resample blocks of time. */
  time?: string | true;
}

export const EVALUATE_RULES: Rules<EvaluateOptions> = {
  ...LABELLED_RULES,
  bootstrap: wholeNumber(0, 1_000_000),
  group: columnName,
  time: [`${columnName[0]}, or true`, (value) => value === true || columnName[1](value)],
  metric: METRIC_RULE,
  by: columnName,
  executor: executorRule,
  report: reportRule,
};

/** The metrics that a model of this prediction type has. Only a regression predicts any number and no text. */
export type MetricFor<Prediction> = [Prediction, number] extends [number, Prediction]
  ? MetricOfTask<'regression'> | OnRequestMetric
  : MetricName;

export interface EvaluationData<Name extends string = MetricName> {
  task: Task;
  target: string;
  /** Sorted; null in regression. */
  classes: Label[] | null;
  /** Null unless there are two classes. */
  positive: Label | null;
  /** Null where the likeliest class is predicted, or each group has its own. */
  threshold: number | null;
  /** The rows that have a target. */
  rows: number;
  /** Those of the model's task; NaN where undefined. */
  metrics: Record<Name, number>;
  /** 95% bootstrap intervals; NaN without resamples, or where a score rests on one group or one row. */
  intervals: Record<Name, [low: number, high: number]>;
  /** The number of resamples. */
  bootstrap: number;
  /** What a resample draws. */
  resampled: 'rows' | 'groups' | 'blocks of time';
  /** Null in regression. */
  confusion: ConfusionMatrix | null;
  /** Where the mistakes have costs: the total for these rows. */
  cost?: CostComparison;
  /** The scores of always giving one `guess`: the training rows' mean, or their commonest class. */
  naive?: { guess: Label; metrics: Record<MetricName, number> };
  /** Where the model has a calibration: how its intervals or sets did. */
  coverage?: Coverage[];
  /** From `evaluate`: the scores that `train` measured. */
  atTraining?: ModelScores;
  /** With `by`: the column, and the scores for each of its values. */
  by?: string;
  groups?: (Pick<EvaluationData, 'rows' | 'metrics' | 'intervals'> & { group: GroupLabel })[];
  warnings: Warning[];
}

export interface Evaluation<Name extends string = MetricName> extends EvaluationData<Name> {
  /** The report. */
  toString(): string;
}

function undefinedWarnings(task: Task, names: MetricName[], { estimates }: Estimates): Warning[] {
  const absent = names.filter((_, index) => Number.isNaN(estimates[index].score));
  if (absent.length === 0) return [];
  const cause =
    task === 'regression'
      ? 'the target or the prediction has one value'
      : 'the rows hold one class';
  return [{ code: 'UNDEFINED_SCORE', message: `No score for ${absent.join(', ')}: ${cause}.` }];
}

/** `found` has an estimate for each standard metric of the task. */
export function toEvaluation(
  { schema, by, parts, recipe }: Predictor,
  found: Estimates,
  {
    rows,
    bootstrap,
    resampled = 'rows',
    metric,
  }: Pick<EvaluationData, 'rows' | 'bootstrap'> &
    Partial<Pick<EvaluationData, 'resampled'>> & { metric?: MetricSpec },
): EvaluationData {
  const { task, target, classes, positive } = schema;
  const costs = classes.length === 2 && (costsOf(metric) ?? recipe?.costs);
  const names = metricsOf(task);
  const byMetric = <Key extends 'score' | 'interval'>(key: Key) =>
    Object.fromEntries(names.map((name, index) => [name, found.estimates[index][key]])) as Record<
      MetricName,
      Estimates['estimates'][number][Key]
    >;
  return {
    task,
    target,
    classes: task === 'regression' ? null : [...classes],
    positive: classes.length === 2 ? classes[positive] : null,
    threshold: by ? null : parts[0].threshold,
    rows,
    metrics: byMetric('score'),
    intervals: byMetric('interval'),
    bootstrap,
    resampled,
    confusion: task === 'regression' ? null : toConfusion([...classes], found.confusion),
    ...(costs && { cost: compareCosts(found.confusion, positive, costs) }),
    ...(!by && parts[0].scores && { atTraining: parts[0].scores }),
    warnings: undefinedWarnings(task, names, found),
  };
}

/** Rows with their targets and a model's predictions. */
export type TestedRows = Actual & Predicted;

type Scoring = Pick<EvaluateOptions, 'bootstrap' | 'seed' | 'metric'> & RunOptions;

async function scoresOf(
  predictor: Predictor,
  { target, weights, ...predicted }: TestedRows,
  clusters: Clusters,
  options: Scoring,
): Promise<EvaluationData> {
  const { schema, recipe } = predictor;
  const { bootstrap = 1000, seed = 0, metric: spec = recipe?.metric } = options;
  const actual = { target, weights };
  const resampling = { resamples: bootstrap, seed, ...clusters };
  const wanted = { ...resampling, metrics: metricsOf(schema.task) };
  const estimates = await estimateScores(schema, actual, predicted, wanted, options);
  const evaluation = toEvaluation(predictor, estimates, {
    rows: target.length,
    bootstrap,
    resampled: clusters.inTimeOrder ? 'blocks of time' : clusters.ranks ? 'groups' : 'rows',
    metric: spec,
  });
  const metric = chooseMetric(spec, schema);
  if (!metric.compute) return evaluation;
  const own = await estimateMetric(metric, schema, actual, predicted, resampling, options);
  evaluation.metrics[metric.name] = own.score;
  evaluation.intervals[metric.name] = own.interval;
  return evaluation;
}

async function naiveScores(predictor: Predictor, actual: Actual, options: Scoring) {
  const { schema, by, parts } = predictor;
  const { naive } = parts[0];
  if (by || !naive) return undefined;
  const { classes, positive } = schema;
  const values = matrixRows(
    Float64Array.from(naive),
    naive.length,
    new Uint32Array(actual.target.length),
  );
  const decisions = decideClasses(values, classes.length, positive, null);
  const scored = { target: actual.target, weights: actual.weights, values, decisions };
  const { metrics } = await scoresOf(predictor, scored, {}, { ...options, bootstrap: 0 });
  return { guess: classes[decisions[0]] ?? naive[0], metrics };
}

/** `inputs` are the rows as `conform` gives them. */
export async function evaluateRows(
  predictor: Predictor,
  inputs: Frame,
  scored: TestedRows,
  clusters: Clusters,
  options: Scoring,
): Promise<EvaluationData> {
  const evaluation = await scoresOf(predictor, scored, clusters, options);
  const naive = await naiveScores(predictor, scored, options);
  if (naive) evaluation.naive = naive;
  if (isCalibrated(predictor))
    evaluation.coverage = await coverageOf(predictor, inputs, scored, scored.values, options);
  return evaluation;
}

const MOST_GROUPS = 1000;

async function scoresByGroup(
  predictor: Predictor,
  column: Column,
  scored: TestedRows,
  { ranks, inTimeOrder }: Clusters,
  options: Scoring,
): Promise<EvaluationData['groups']> {
  const groups = groupRows(column);
  if (groups.length > MOST_GROUPS)
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      `${show(column.name)} has ${counted(groups.length, 'value')}, and \`by\` takes at most ${MOST_GROUPS}.`,
    );
  return mapInOrder(groups, async ({ group, rows }) => {
    const own = { ...actualAt(scored, rows), ...predictedAt(predictor.schema, scored, rows) };
    const clusters = {
      inTimeOrder,
      ranks: ranks && (await rankKeys(gather(ranks, rows), options)).rankOf,
    };
    const { metrics, intervals } = await scoresOf(predictor, own, clusters, options);
    return { group, rows: rows.length, metrics, intervals };
  });
}

async function clustersOf(
  frame: Frame,
  { group, time, signal }: EvaluateOptions,
): Promise<Clusters> {
  if (group !== undefined && time !== undefined)
    throw invalidOption('Give `group` or `time`, not both.');
  const [name, role] = group === undefined ? [time, 'time'] : [group, 'group'];
  const inTimeOrder = time !== undefined;
  if (typeof name !== 'string') return { inTimeOrder };
  const column = findColumn(frame, name, `the ${role}`);
  if (inTimeOrder) requireTimes(column);
  return { ranks: (await rankColumn(column, role, { signal })).rankOf, inTimeOrder };
}

/** `scored` has the rows that a report draws, where they were gathered. */
export interface Evaluated {
  evaluation: EvaluationData;
  scored?: TestedRows;
}

/** The frame holds the predictor's inputs, the target, and the columns that the options name. */
export async function evaluateFrame(
  predictor: Predictor,
  source: Frame,
  options: EvaluateOptions,
): Promise<Evaluated> {
  const { by } = options;
  const mismatches = noMismatches();
  const { labelled, frame, actual, warnings } = await readActual(
    predictor,
    source,
    mismatches,
    options,
  );
  // Not from `frame`, where the categories that the model has not seen are all missing values.
  const clusters = await clustersOf(labelled, options);
  const scored = { ...actual, ...(await predictFrame(predictor, frame, options)) };
  const evaluation = await evaluateRows(predictor, frame, scored, clusters, options);
  if (by !== undefined) {
    const column = findColumn(labelled, by, 'named in `by`');
    evaluation.by = column.name;
    evaluation.groups = await scoresByGroup(predictor, column, scored, clusters, options);
  }
  evaluation.warnings.unshift(...warnings, ...mismatchWarnings(mismatches));
  return { evaluation, scored };
}
