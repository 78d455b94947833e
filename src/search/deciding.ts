// Which candidates the folds cannot tell from the leader, and which one to take.
import { standardMetric } from '../metrics/choice';
import { type Metric, merit } from '../metrics/metric';
import { type Candidate, membersOf } from '../model/specs/candidates';
import { findLearner } from '../model/specs/catalog';
import type { ResolvedSplitSpec } from '../splits/spec';
import type { ComparisonData, Result } from './comparison';
import { isSoleMember } from './ensemble';
import type { CompareOptions } from './options';
import { errorRatio as ratioOfScores } from './score-error';
import { correctedP, mean, pairedDifferences, sampleVariance, weightedMean } from './statistics';

const SIGNIFICANCE = 0.05;
/** With this many times the leader's error a result is no tie, however much the folds vary. */
const FAR_BEHIND = 1.25;
/** Up to this many times another's error, a result is about as good. */
const CLOSE = 1.03;
/** Between scores that end at 1, a gap this small never matters. */
const NEGLIGIBLE = 0.002;

const endsAtOne = ({ best, isBounded }: Metric): boolean => best === 'highest' && isBounded;

function isFarBehind(metric: Metric, score: number, leader: number): boolean {
  if (endsAtOne(metric) && leader - score <= NEGLIGIBLE) return false;
  return ratioOfScores(metric, score, leader) > FAR_BEHIND;
}

/** The learner's rank, and then its settings, the most telling first. Lower is simpler. */
function complexity({ model, params }: Candidate): number[] {
  if (model === 'ensemble') return [Infinity, membersOf({ model, params }).length];
  const { settings, complexity } = findLearner(model);
  const valueFor = (name: string): unknown =>
    name in params ? params[name] : settings.find((each) => each.name === name)?.default;
  return [
    complexity.rank,
    ...complexity.settings.map(({ setting, sign }) => sign * Number(valueFor(setting) ?? Infinity)),
  ];
}

function isSimpler(a: Candidate, b: Candidate): boolean {
  const [first, second] = [complexity(a), complexity(b)];
  const differing = first.findIndex((value, index) => value !== second[index]);
  return differing >= 0 && first[differing] < second[differing];
}

/** Tests each finished result against the first. */
export function markTies(ranked: Result[], metric: Metric, testToTrain: number): void {
  const leader = ranked[0].metrics[metric.name];
  for (const result of ranked.slice(1).filter(({ status }) => status === 'ok')) {
    result.pValue = correctedP(
      pairedDifferences(leader.folds, result.metrics[metric.name].folds),
      testToTrain,
    );
    const isFar = isFarBehind(metric, result.metrics[metric.name].mean, leader.mean);
    result.tied = !(result.pValue < SIGNIFICANCE) && !isFar;
  }
}

/** The simplest result within one standard error of the first (Breiman et al., 1984). */
function simplestWithinOneError(ranked: Result[], metric: Metric): Result {
  const scores = ranked[0].metrics[metric.name].folds.filter(Number.isFinite);
  const error = Math.sqrt(sampleVariance(scores) / scores.length);
  const floor = merit(metric, ranked[0].metrics[metric.name].mean) - error;
  return ranked
    .filter(
      ({ status, metrics }) => status === 'ok' && merit(metric, metrics[metric.name].mean) >= floor,
    )
    .reduce((simplest, each) => (isSimpler(each, simplest) ? each : simplest), ranked[0]);
}

/**
 * How much each split says about the final model, where they differ. In time order the first splits
 * train on few rows and are the furthest in the past, and each of those counts against them.
 */
export function trustIn({ method }: ResolvedSplitSpec, trainRows: number[]): number[] | undefined {
  return method === 'time-series' ? trainRows.map((rows) => rows ** 2) : undefined;
}

export interface Judging {
  metric: Metric;
  trust?: number[];
  /** By how many seconds a result is too slow for the time that is left; 0 where it is not. */
  lateness(result: Result): number;
  isSimple?: (candidate: Candidate) => boolean;
}

/** Each split that both results have a score for, with their two scores. */
function sharedScores(result: Result, other: Result, metric: Metric) {
  const others = other.metrics[metric.name].folds;
  return result.metrics[metric.name].folds
    .map((own, split) => ({ split, own, other: others[split] }))
    .filter(({ own, other }) => !Number.isNaN(own + other));
}

/** The log of the ratio of two results' errors over time. Periods differ in how hard they are, so each gives its own. */
function logRatioOverTime(
  result: Result,
  other: Result,
  metric: Metric,
  trust: number[],
): { mean: number; pValue: number } {
  const floor = endsAtOne(metric) ? NEGLIGIBLE : Number.MIN_VALUE;
  const shared = sharedScores(result, other, metric);
  return weightedMean(
    shared.map(({ own, other }) =>
      Math.log(Math.min(ratioOfScores(metric, own, other, floor), Number.MAX_VALUE)),
    ),
    shared.map(({ split }) => trust[split]),
  );
}

/** A result's error as a multiple of another's, on the splits that both have. NaN where there are none. */
function errorRatio(result: Result, other: Result, { metric, trust }: Judging): number {
  if (trust) return Math.exp(logRatioOverTime(result, other, metric, trust).mean);
  const shared = sharedScores(result, other, metric);
  return ratioOfScores(
    metric,
    mean(shared.map(({ own }) => own)),
    mean(shared.map((each) => each.other)),
  );
}

/** The best of some finished results, or their ensemble where it is about as good. */
function bestOf(ranked: Result[], judging: Judging, ensemble?: boolean): Result {
  const best = judging.trust
    ? ranked.reduce((best, each) => (errorRatio(each, best, judging) < 1 ? each : best))
    : ranked[0];
  if (!ensemble || best.model === 'ensemble') return best;
  return (
    ranked.find((each) => each.model === 'ensemble' && isGoodEnough(each, best, judging)) ?? best
  );
}

/**
 * A lead that comes and goes from period to period says little about the next one, and a flexible
 * model has more ways to fail there than a simple one. So it must lead steadily.
 */
function leadsSteadily(result: Result, simple: Result, { metric, trust }: Judging): boolean {
  if (!trust) return true;
  const { mean, pValue } = logRatioOverTime(result, simple, metric, trust);
  // Only a lead counts, so the test is one-sided. A single split cannot be tested.
  return (mean < 0 && !(pValue / 2 >= SIGNIFICANCE)) || mean < -Math.log(FAR_BEHIND);
}

/** The best of many single scores is partly luck, and the ensemble's is not. So it may be a little behind. */
function isGoodEnough(ensemble: Result, leader: Result, judging: Judging): boolean {
  const ratio = errorRatio(ensemble, leader, judging);
  if (!(ratio > CLOSE)) return judging.metric.isBounded || !(ratio > 1) || !!ensemble.tied;
  // The log loss uses every row's probability, so it is steadier than a score of ranks or labels.
  const hasBetterProbabilities =
    'logLoss' in ensemble.metrics &&
    errorRatio(ensemble, leader, { ...judging, metric: standardMetric('logLoss') }) <= 1;
  return hasBetterProbabilities && !!ensemble.tied;
}

/** Those whose final fit there is time for. Failing that the quickest, since the baseline is no answer. */
function affordable(ranked: Result[], { metric, lateness }: Judging): Result[] {
  const scored = ranked.filter(
    ({ status, metrics }) =>
      status === 'ok' || (status === 'timed-out' && metrics[metric.name].count > 0),
  );
  const least = scored
    .filter((each) => each.model !== 'baseline' && !isSoleMember(each))
    .reduce((seconds, each) => Math.min(seconds, lateness(each)), Infinity);
  return scored.filter((each) => lateness(each) <= least && !isSoleMember(each));
}

type Selection = Pick<ComparisonData, 'selected' | 'selectedBy'>;

/** The result to take. By default it is never clearly worse than another that there is time to fit. */
export function select(ranked: Result[], judging: Judging, options: CompareOptions): Selection {
  const pool = affordable(ranked, judging);
  if (pool.length === 0) return { selected: 0 };
  let chosen = pool[0];
  let selectedBy: Selection['selectedBy'] = 'time';
  const prefer = (result: Result, reason: Selection['selectedBy']): void => {
    if (result !== chosen) [chosen, selectedBy] = [result, reason];
  };
  const finished = pool.filter(({ status }) => status === 'ok');
  if (options.select === 'one-se') prefer(simplestWithinOneError(pool, judging.metric), 'one-se');
  if (options.select === undefined && finished.length > 0) {
    const best = bestOf(finished, judging, options.ensemble);
    prefer(best, best.model === 'ensemble' ? 'ensemble' : 'later-splits');
    const simple = finished.filter((each) => judging.isSimple?.(each));
    const fallback = simple.length > 0 ? bestOf(simple, judging, options.ensemble) : best;
    if (!leadsSteadily(best, fallback, judging)) prefer(fallback, 'simpler');
  }
  for (const result of pool.filter(({ status }) => status !== 'ok')) {
    const margin = chosen.model === 'baseline' ? 1 : 1 / CLOSE ** 2;
    if (errorRatio(result, chosen, judging) < margin) prefer(result, 'finished-splits');
  }
  const selected = ranked.indexOf(chosen);
  return selected > 0 ? { selected, selectedBy } : { selected };
}
