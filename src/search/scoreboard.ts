import type { Outcome } from '../core/native/engine';
import type { MetricName, StandardMetric } from '../metrics/catalog';
import { type Metric, merit } from '../metrics/metric';
import type { Candidate } from '../model/specs/candidates';
import { familyKey } from '../model/specs/families';
import type { Result, Summary } from './comparison';
import type { Leader } from './options';
import type { SplitScorer } from './split-scorer';

export function summarize(folds: number[]): Summary {
  let count = 0;
  let sum = 0;
  for (const score of folds) {
    if (Number.isNaN(score)) continue;
    count++;
    sum += score;
  }
  const mean = sum / count;
  let squares = 0;
  for (const score of folds) if (!Number.isNaN(score)) squares += (score - mean) ** 2;
  return { mean, std: Math.sqrt(squares / count), count, folds };
}

/** Collects outcomes, which arrive in any order. */
export class Scoreboard {
  /** By candidate, then by split. */
  readonly outcomes: (Outcome | undefined)[][];
  /** The candidates that a race has dropped. */
  readonly dropped = new Set<number>();
  /** The most seconds that one fit of a candidate may have taken, for its final fit to end in time. */
  affordable = Infinity;
  done = 0;
  /** Those of an outcome's scores. */
  readonly metrics: StandardMetric[];
  readonly metric: Metric;
  /** The scores by a metric that is not standard. */
  private readonly computed = new WeakMap<Outcome, number>();
  private readonly families: number[] = [];
  private readonly familyNumbers = new Map<string, number>();
  private readonly means: number[];

  constructor(
    readonly candidates: Candidate[],
    readonly splitCount: number,
    private readonly scorer: Pick<SplitScorer, 'metrics' | 'metric' | 'compute'>,
  ) {
    this.metrics = scorer.metrics;
    this.metric = scorer.metric;
    this.outcomes = candidates.map(() => new Array(splitCount).fill(undefined));
    this.means = candidates.map(() => NaN);
  }

  /** Adds a candidate, and returns its place. */
  enter(candidate: Candidate): number {
    this.outcomes.push(new Array(this.splitCount).fill(undefined));
    this.means.push(NaN);
    return this.candidates.push(candidate) - 1;
  }

  add(outcome: Outcome): void {
    const { candidate, predictions } = outcome;
    if (this.metric.compute && predictions)
      this.computed.set(outcome, this.scorer.compute({ ...outcome, predictions }));
    const row = this.outcomes[candidate];
    if (!row[outcome.split]) this.done++;
    row[outcome.split] = outcome;
    this.means[candidate] = NaN;
  }

  /** The fits that are done or still to do. */
  total(): number {
    let total = this.candidates.length * this.splitCount;
    for (const candidate of this.dropped)
      total -= this.outcomes[candidate].filter((outcome) => !outcome).length;
    return total;
  }

  /** The places of the single candidates that have a score on every split. */
  finished(): number[] {
    return [...this.candidates.keys()].filter(
      (at) =>
        !this.outcomes[at].includes(undefined) &&
        !this.error(at) &&
        this.candidates[at].model !== 'ensemble',
    );
  }

  /** A number that is the same for candidates that share their work. */
  familyOf(candidate: number): number {
    const { families, familyNumbers } = this;
    while (families.length <= candidate) {
      const key = familyKey(this.candidates[families.length]);
      if (!familyNumbers.has(key)) familyNumbers.set(key, familyNumbers.size);
      families.push(familyNumbers.get(key) as number);
    }
    return families[candidate];
  }

  /** For each candidate, the time of one fit. Alone, it may take all of its family's. */
  fitSeconds(): number[] {
    const byFamily: number[] = [];
    for (const [candidate, outcomes] of this.outcomes.entries()) {
      const seconds = summarize(outcomes.map((outcome) => outcome?.seconds ?? NaN)).mean || 0;
      const family = this.familyOf(candidate);
      byFamily[family] = (byFamily[family] ?? 0) + seconds;
    }
    return this.candidates.map((_, candidate) => byFamily[this.familyOf(candidate)]);
  }

  /** A candidate's score on each split. */
  scores(candidate: number, name: MetricName = this.metric.name): number[] {
    const outcomes = this.outcomes[candidate];
    if (this.metric.compute && name === this.metric.name)
      return outcomes.map((outcome) => (outcome && this.computed.get(outcome)) ?? NaN);
    const place = this.metrics.indexOf(name as StandardMetric);
    return outcomes.map((outcome) => outcome?.scores[place] ?? NaN);
  }

  error(candidate: number): string | undefined {
    return this.outcomes[candidate].find((outcome) => outcome?.error)?.error;
  }

  /** The best so far of each kind of model, from the top. */
  leaders(): Leader[] {
    const { means, metric, candidates } = this;
    const best = new Map<string, number>();
    const lead = (a: number, b: number): number =>
      merit(metric, means[a]) - merit(metric, means[b]);
    for (const [index, { model }] of candidates.entries()) {
      if (Number.isNaN(means[index])) means[index] = summarize(this.scores(index)).mean;
      if (this.dropped.has(index) || Number.isNaN(means[index])) continue;
      if (!best.has(model) || lead(index, best.get(model) as number) > 0) best.set(model, index);
    }
    return [...best.values()]
      .sort((a, b) => lead(b, a) || a - b)
      .map((index) => ({ ...candidates[index], metric: metric.name, score: means[index] }));
  }

  result(candidate: number): Result {
    const outcomes = this.outcomes[candidate];
    const error = this.error(candidate);
    const metrics = {} as Result['metrics'];
    for (const name of new Set([...this.metrics, this.metric.name])) {
      const folds = this.scores(candidate, name);
      // A mean over the splits that happened not to fail would flatter the candidate.
      metrics[name] = error ? { mean: NaN, std: NaN, count: 0, folds } : summarize(folds);
    }
    return {
      ...this.candidates[candidate],
      status: error
        ? 'failed'
        : this.dropped.has(candidate)
          ? 'dropped'
          : outcomes.includes(undefined)
            ? 'timed-out'
            : 'ok',
      ...(error && { error }),
      seconds: outcomes.reduce((sum, outcome) => sum + (outcome?.seconds ?? 0), 0),
      metrics,
    };
  }
}
