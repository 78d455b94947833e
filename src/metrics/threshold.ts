// Chooses the score from which a row counts as positive, by trying every distinct score.
import type { Warning } from '../core/errors';
import { nativeFunction } from '../core/native/call';
import { nativeJob } from '../core/native/job';
import {
  checkedLater,
  checkOptions,
  invalidOption,
  isRecord,
  type Rule,
  type RunOptions,
} from '../core/options';
import { didYouMean } from '../core/text/nearest';
import { show } from '../core/text/show';
import { LABEL_METRICS, type MetricName } from './catalog';
import type { ClassScores, Labels } from './classes';
import { rankedRows, readScored } from './from-scores';
import { type ClassMetricOptions, type Numbers, requireEach } from './inputs';
import type { RankedRows } from './native';
import { COST } from './on-request';
import type { Truth } from './score';

/** What a threshold should be best at. */
export type ThresholdSpec =
  | 'f1'
  | 'youden'
  | { objective: 'f1' | 'youden' }
  | { objective: 'fbeta'; beta: number }
  | { objective: 'cost'; falsePositive: number; falseNegative: number }
  | { objective: 'recall'; minPrecision: number }
  | { objective: 'precision'; minRecall: number };

export interface BestThreshold {
  /** A row is positive where its score is at least this. */
  threshold: number;
  /** The objective's value there; for `cost`, the total over the rows. */
  score: number;
  precision: number;
  recall: number;
  falsePositiveRate: number;
  /** False where no threshold reaches `minPrecision`. The most precise one is then given. */
  met: boolean;
}

export type Goal = Exclude<ThresholdSpec, string>;

const between = (least: number, most: number): Rule => [
  `a number from ${least} to ${most.toExponential().replace('e+0', '')}`,
  (value) => typeof value === 'number' && value >= least && value <= most,
];
const SHARE = between(0, 1);
const OBJECTIVES: Record<string, Record<string, Rule>> = {
  f1: {},
  fbeta: { beta: between(1e-6, 1e6) },
  youden: {},
  cost: { falsePositive: COST, falseNegative: COST },
  recall: { minPrecision: SHARE },
  precision: { minRecall: SHARE },
};
/** Metrics that judge the scores themselves, under their usual names. */
const THRESHOLD_FREE = /^((roc|pr)?auc(pr|roc)?|roc|ap|averageprecision|logloss|brier)$/i;

function unknownObjective(objective: unknown): Error {
  const known = Object.keys(OBJECTIVES);
  const choices = `one of ${known.join(', ')}`;
  const name = typeof objective === 'string' ? objective : '';
  return invalidOption(
    THRESHOLD_FREE.test(name.replace(/[-_ ]/g, ''))
      ? `${show(name)} cannot choose a threshold: it judges the scores themselves, so it is the same at every threshold. Use ${choices}.`
      : `The threshold's objective must be ${choices}, found ${show(objective)}.${name && didYouMean(name, known)}`,
  );
}

export function checkThresholdSpec(spec: unknown): asserts spec is ThresholdSpec {
  const given = isRecord(spec) ? spec : { objective: spec };
  const { objective } = given;
  if (typeof objective !== 'string' || !Object.hasOwn(OBJECTIVES, objective))
    throw unknownObjective(objective);
  const rules = OBJECTIVES[objective];
  checkOptions(given, { objective: checkedLater, ...rules });
  const absent = Object.keys(rules).filter((name) => given[name] === undefined);
  if (absent.length > 0) {
    throw invalidOption(
      `The threshold objective ${objective} needs \`${absent.join('` and `')}\`.`,
    );
  }
  if (given.falsePositive === 0 && given.falseNegative === 0) {
    throw invalidOption('Expected `falsePositive` or `falseNegative` to be above 0, found both 0.');
  }
}

export function toGoal(spec: ThresholdSpec): Goal {
  checkThresholdSpec(spec);
  const goal = typeof spec === 'string' ? { objective: spec } : spec;
  return goal.objective === 'f1' ? { objective: 'fbeta', beta: 1 } : goal;
}

const sweepNow = nativeFunction<[RankedRows, Goal], BestThreshold>('bestThreshold');
const sweep = nativeJob<
  Truth & { scores: Float64Array; goal: Goal },
  BestThreshold & { withMargin: number }
>('tuneThreshold');

/**
 * The best of all distinct scores as a threshold. Of equals the highest wins, but where precision
 * decides, the one with more recall.
 * @example
 * console.log(bestThreshold([0, 0, 1, 1], [0.1, 0.4, 0.35, 0.8], 'f1').threshold);
 * // → 0.35
 */
export function bestThreshold(
  labels: Labels,
  scores: Numbers | ClassScores,
  spec: ThresholdSpec = 'f1',
  options?: ClassMetricOptions,
): BestThreshold {
  const goal = toGoal(spec);
  const scored = readScored(labels, scores, options);
  requireEach('a finite number', scored.values, 'scores', scored.width);
  return sweepNow(rankedRows(scored), goal);
}

/**
 * The same off the event loop, for probabilities and the indices of two classes. The threshold lies
 * halfway to the next lower score, since a model that is fitted again scores a little differently.
 */
export async function tuneThreshold(
  { target, positive, weights }: { target: Int32Array; positive: number; weights?: Float64Array },
  positiveScores: Float64Array,
  spec: ThresholdSpec,
  { signal, threads }: RunOptions,
): Promise<{ threshold: number; score: number; warnings: Warning[] }> {
  const goal = toGoal(spec);
  const {
    withMargin: threshold,
    score,
    precision,
    recall,
    met,
  } = await sweep(
    { classes: 2, target, positive, weights, scores: positiveScores, goal },
    { signal, threads },
  );
  const warnings: Warning[] = [];
  if (!met && goal.objective === 'recall') {
    warnings.push({
      code: 'THRESHOLD_UNMET',
      message: `No threshold reaches a precision of ${goal.minPrecision}. The best reachable is ${precision.toPrecision(4)}, with a recall of ${recall.toPrecision(4)}, at the threshold ${threshold.toPrecision(4)}, which is used.`,
    });
  }
  return { threshold, score, warnings };
}

interface TestedSplits extends Truth {
  /** Each split's test rows, and the probabilities of both classes for them. */
  splits: { rows: Uint32Array; predictions: Float64Array }[];
  inTimeOrder: boolean;
}

/** Scores, and the row-major confusion matrix. */
export interface Decided {
  scores: number[];
  confusion: Float64Array;
}

const scoreSplits = nativeJob<
  TestedSplits & { threshold: Goal | number; metrics: readonly MetricName[] },
  Decided[]
>('scoreAtThreshold');

/** Each split's `LABEL_METRICS`, at a fixed threshold or at one tuned on the other splits. */
export function scoreAtThreshold(
  tested: TestedSplits,
  spec: ThresholdSpec | number,
  { signal, threads }: RunOptions,
): Promise<Decided[]> {
  const threshold = typeof spec === 'number' ? spec : toGoal(spec);
  return scoreSplits({ ...tested, threshold, metrics: LABEL_METRICS }, { signal, threads });
}
