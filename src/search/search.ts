// One table's candidates and splits, from the plan to the comparison.

import type { Warning } from '../core/errors';
import {
  type DerivedColumn,
  type EngineCandidate,
  type EngineUnit,
  findLeaks,
  type Outcome,
  planDerived,
  type SearchRequest,
  search,
} from '../core/native/engine';
import { type JobOptions, threadBudget } from '../core/native/job';
import { show } from '../core/text/show';
import { metricsOf, rankingMetric } from '../metrics/ranking';
import { LABEL_METRICS, scoreAtThreshold, type ThresholdSpec } from '../metrics/threshold';
import type { Problem } from '../model/problem/problem';
import { columnTreatments } from '../model/problem/treatments';
import { type Candidate, membersOf } from '../model/specs/candidates';
import type { LeftOut } from '../model/specs/default-set';
import { candidateSet } from '../model/specs/effort';
import { familyKey } from '../model/specs/families';
import { Estimator } from '../model/specs/footprint';
import { toEngineCandidate } from '../model/specs/for-engine';
import { foldBytes, requireMemory } from '../model/specs/memory';
import type { SplitPlan } from '../splits/plan';
import { FoldSplit, trainSize } from '../splits/rows';
import type { MethodSpec } from '../splits/spec';
import type { ComparisonData, OutOfFold, Result } from './comparison';
import { requireSuccess, toFinalComparison } from './conclude';
import { copiesToKeepTogether, copyWarnings } from './copies';
import { trustIn } from './deciding';
import { enterEnsemble, type Finished } from './ensemble';
import type { CompareOptions } from './options';
import { runInRounds } from './race';
import { outOfFold } from './results';
import { Scoreboard } from './scoreboard';
import type { Listener, Searching } from './session';
import { rowLink, splitLabelled } from './split-rows';
import { mean } from './statistics';
import type { Allowance } from './time-limit';

/** What is kept of one fit besides its predictions, roughly. */
const OUTCOME_BYTES = 400;
/** Up to this, keeping everyone's predictions is cheaper than fitting the winner again. */
const SPARE_PREDICTION_BYTES = 128e6;

/** Runs a request's units, wherever that is. Outcomes arrive as events. */
export type UnitRunner = (
  request: SearchRequest,
  options: JobOptions<Outcome[]>,
) => Promise<unknown>;

/** What the work after a search needs of it. */
export interface Purpose {
  /** Whether `predictionsOf` will be called. */
  predictions: boolean;
  /** The threshold that the model will get, if it has two classes. */
  threshold?: ThresholdSpec | number;
  /** Whether a model is handed back. */
  keepsModel?: boolean;
  /** How the holdout was set aside. */
  holdout?: MethodSpec;
}

export async function leakWarnings(
  { data, schema }: Problem,
  { signal, threads }: CompareOptions,
): Promise<Warning[]> {
  return (await findLeaks(data, { signal, threads })).map((index) => ({
    code: 'POSSIBLE_LEAK',
    message: `${show(schema.features[index].name)} alone predicts the target almost perfectly. If it is not known before the outcome, \`ignore\` it.`,
  }));
}

export class Search implements Searching {
  readonly board: Scoreboard;
  /** The engine in this process, unless Spark takes its place. */
  runner: UnitRunner = search;
  /** Where each wave of candidates ends. */
  readonly waves: number[];
  private readonly estimator: Estimator;
  private readonly engineCandidates: EngineCandidate[];
  private readonly leftOut: LeftOut[];
  private readonly simple: Set<string>;
  private readonly keepPredictions: boolean;
  /** Set where the ranking depends on it. */
  private readonly threshold?: ThresholdSpec | number;
  private readonly threads: number;
  private seconds = 0;

  static async plan(
    problem: Problem,
    chosen: Candidate[] | undefined,
    options: CompareOptions,
    purpose: Purpose,
  ): Promise<Search> {
    const { keepCopiesTogether, splits } = options;
    const [leaks, copies] = await Promise.all([
      leakWarnings(problem, options),
      copiesToKeepTogether(problem, options),
    ]);
    const together = keepCopiesTogether || splits === undefined ? copies : undefined;
    const plan = await splitLabelled(problem, splits, options, together);
    const link = await rowLink(problem, [plan.spec, purpose.holdout], together, options.signal);
    const parted = copies && !together ? copyWarnings(copies, plan.splits) : [];
    const data = { ...problem.data, link };
    const { seed = 0, signal, threads } = options;
    const derived = await planDerived({ data, seed }, { signal, threads });
    return new Search(
      { ...problem, data },
      derived,
      plan,
      options,
      [...problem.warnings, ...leaks, ...parted, ...plan.warnings],
      chosen,
      purpose,
      together?.filter((first, row) => first !== row).length,
    );
  }

  private constructor(
    readonly problem: Problem,
    private readonly derived: DerivedColumn[],
    readonly plan: SplitPlan,
    readonly options: CompareOptions,
    readonly warnings: Warning[],
    chosen: Candidate[] | undefined,
    purpose: Purpose,
    private readonly copiedRows?: number,
  ) {
    const { data, schema } = problem;
    this.estimator = new Estimator(problem, derived.length);
    const set = candidateSet(this.estimator, chosen, { ...options, isKept: purpose.keepsModel });
    const candidates = [...set.candidates];
    this.waves = (options.timeLimit !== undefined && set.waves) || [candidates.length];
    this.leftOut = set.leftOut;
    this.simple = new Set(candidates.slice(0, set.waves?.[0] ?? 0).map(familyKey));
    warnings.push(...set.warnings);
    this.board = new Scoreboard(
      candidates,
      plan.splits.length,
      metricsOf(schema.task),
      rankingMetric(options.metric, schema.task),
    );
    this.engineCandidates = candidates.map((candidate) => toEngineCandidate(candidate, schema));

    const predictionBytes =
      16 *
      candidates.length *
      plan.splits.reduce((sum, _, split) => sum + this.predictionLength(split), 0);
    if (data.classes === 2 && LABEL_METRICS.includes(this.board.metric))
      this.threshold = purpose.threshold;
    this.keepPredictions =
      !!options.predictions ||
      !!options.ensemble ||
      this.threshold !== undefined ||
      (purpose.predictions && !options.checkpoint && predictionBytes <= SPARE_PREDICTION_BYTES);
    const oneFold = foldBytes(data, candidates, derived.length);
    const spare = requireMemory(
      oneFold + (this.keepPredictions ? predictionBytes : 0) + this.board.total() * OUTCOME_BYTES,
      'Use fewer rows, columns, candidates or splits, or keep no predictions.',
    );
    this.threads = Math.min(options.threads ?? threadBudget(), 1 + Math.floor(spare / 2 / oneFold));
  }

  get derivesNothing(): boolean {
    return this.derived.length === 0 && !this.problem.data.features.some(({ texts }) => texts);
  }

  get trainShare(): number {
    return mean(this.plan.splits.map(trainSize)) / this.problem.data.rows;
  }

  predictionLength(split: number): number {
    return this.plan.splits[split].test.length * Math.max(this.problem.data.classes, 1);
  }

  /** Runs whatever the scoreboard lacks of a wave. */
  async run(wave: number, { signal, onOutcomes, afterFirstSplit }: Listener): Promise<void> {
    const { board } = this;
    const started = performance.now();
    const record = (outcomes: Outcome[]): void => {
      for (const outcome of outcomes) board.add(outcome);
      onOutcomes?.(outcomes);
    };
    const entrants = [...board.candidates.keys()].slice(
      this.waves[wave - 1] ?? 0,
      this.waves[wave],
    );
    const run = (running: number[], first: number, end: number): Promise<void> => {
      const units = this.unitsFor(first, end, (split) =>
        running.filter((candidate) => !board.outcomes[candidate][split]),
      );
      return this.execute(units, this.keepPredictions, { signal, onOutcomes: record }, wave === 0);
    };
    // Under a short limit, one split of every simple model is worth more than all splits of one.
    const isHurried = wave === 0 && this.waves.length > 1;
    try {
      if (afterFirstSplit || isHurried) await run(entrants, 0, 1).then(afterFirstSplit);
      await runInRounds(board, entrants, this.options.race, {
        run,
        settle: (seen) => this.scoreAtThreshold(entrants, seen),
      });
    } finally {
      if (!this.options.signal?.aborted) await this.scoreAtThreshold(entrants, board.splitCount);
      this.seconds += (performance.now() - started) / 1000;
    }
  }

  /** Adds the ensemble of the finished candidates. */
  async addEnsemble(allowance: Allowance): Promise<void> {
    const { board, options } = this;
    const started = performance.now();
    const finished: Finished[] = [];
    for (const [index, candidate] of board.candidates.entries()) {
      const isWhole = !board.outcomes[index].includes(undefined) && !board.error(index);
      if (isWhole && candidate.model !== 'ensemble')
        finished.push({ place: index, outcomes: (await this.withPredictions(index)) as Outcome[] });
    }
    if (finished.length < 2) return;
    const units = this.plan.splits.map(({ test }, split) => ({ split, test, candidates: [] }));
    const request = { ...this.request(units), candidates: [] };
    const trust = trustIn(this.plan.spec, this.plan.splits.map(trainSize));
    const within = { estimator: this.estimator, allowance, trust };
    const simple = finished.filter(({ place }) => this.isSimple(board.candidates[place]));
    // In time order the simple models are the fallback, so they get an ensemble of their own.
    const hasFallback = trust && simple.length > 1 && simple.length < finished.length;
    for (const entrants of hasFallback ? [finished, simple] : [finished]) {
      const place = await enterEnsemble(board, entrants, request, within, options);
      if (place !== undefined) await this.scoreAtThreshold([place], board.splitCount);
    }
    this.seconds += (performance.now() - started) / 1000;
  }

  private isSimple(candidate: Candidate): boolean {
    return membersOf(candidate).every((member) => this.simple.has(familyKey(member)));
  }

  /** Scores the label metrics of the first `seen` splits anew, at the model's threshold. */
  private async scoreAtThreshold(candidates: number[], seen: number): Promise<void> {
    const { board, threshold, plan } = this;
    if (threshold === undefined) return;
    const { classes, target, weights } = this.problem.data;
    const truth = { classes, target, weights, positive: this.problem.schema.positive };
    for (const candidate of candidates) {
      if (board.error(candidate)) continue;
      const outcomes = (await this.withPredictions(candidate))
        .slice(0, seen)
        .filter((each): each is Required<Outcome> => !!each?.predictions);
      const splits = outcomes.map(({ split, predictions }) => ({
        rows: plan.splits[split].test,
        predictions,
      }));
      const inTimeOrder = plan.spec.method === 'time-series';
      const found = await scoreAtThreshold(
        { ...truth, splits, inTimeOrder },
        threshold,
        this.options,
      );
      for (const [at, outcome] of outcomes.entries()) {
        const scores = board.metrics.map(
          (name, place) => found[at][LABEL_METRICS.indexOf(name)] ?? outcome.scores[place],
        );
        board.add({ ...outcome, scores });
      }
    }
  }

  private unitsFor(
    first: number,
    end: number,
    candidatesOn: (split: number) => number[],
  ): EngineUnit[] {
    return this.plan.splits
      .slice(first, end)
      .map((rows, offset) => ({
        split: first + offset,
        train: rows instanceof FoldSplit ? undefined : rows.train,
        test: rows.test,
        candidates: candidatesOn(first + offset),
      }))
      .filter(({ candidates }) => candidates.length > 0);
  }

  private request(units: EngineUnit[]): SearchRequest {
    return {
      data: this.problem.data,
      candidates: this.engineCandidates,
      units,
      metrics: this.board.metrics,
      positive: this.problem.schema.positive,
      seed: this.options.seed ?? 0,
      keepPredictions: true,
      cheapestFirst: false,
    };
  }

  private async execute(
    units: EngineUnit[],
    keepPredictions: boolean,
    { signal, onOutcomes }: Listener,
    isFirstWave = false,
  ): Promise<void> {
    if (units.length === 0) return;
    const cheapestFirst = isFirstWave && this.options.timeLimit !== undefined;
    await this.runner(
      { ...this.request(units), keepPredictions, cheapestFirst },
      { signal, threads: this.threads, onEvent: onOutcomes },
    );
  }

  /** A result's out-of-fold predictions on the splits that it finished, by the problem's own rows. */
  async predictionsOf({ params }: Result): Promise<OutOfFold> {
    const candidate = this.board.candidates.findIndex((each) => each.params === params);
    return outOfFold(await this.withPredictions(candidate), this.plan.splits, {});
  }

  /** A candidate's outcomes. Those that were kept without their predictions are fitted again. */
  private async withPredictions(candidate: number): Promise<(Outcome | undefined)[]> {
    const outcomes = [...this.board.outcomes[candidate]];
    const units = this.unitsFor(0, outcomes.length, (split) =>
      outcomes[split] && !outcomes[split].predictions ? [candidate] : [],
    );
    const onOutcomes = ([outcome]: Outcome[]): void => {
      if (outcome) outcomes[outcome.split] = outcome;
    };
    await this.execute(units, true, { signal: this.options.signal, onOutcomes });
    return outcomes;
  }

  /** The comparison as it stands. */
  conclude(): ComparisonData {
    const { board, plan, problem, options, seconds, warnings, leftOut } = this;
    return toFinalComparison(board, problem.schema, options, {
      rows: problem.data.rows,
      splits: plan.spec,
      copiedRows: this.copiedRows,
      sizes: plan.splits.map((split) => ({ train: trainSize(split), test: split.test.length })),
      seconds,
      warnings,
      leftOut,
      treatments: columnTreatments(problem.schema.features, this.derived, problem.unused),
      isSimple: (candidate) => this.isSimple(candidate),
      footprintOf: (candidate) => this.estimator.footprint(candidate),
      predictionsOf: options.predictions
        ? (index) => outOfFold(board.outcomes[index], plan.splits, problem)
        : undefined,
    });
  }

  /** The comparison, unless every candidate failed. */
  finish(): ComparisonData {
    return requireSuccess(this.conclude());
  }
}
