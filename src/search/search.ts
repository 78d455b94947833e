// One table's candidates and splits, from the plan to the comparison.

import type { Warning } from '../core/errors';
import {
  type EngineUnit,
  findLeaks,
  type Outcome,
  type SearchRequest,
} from '../core/native/engine';
import { threadBudget } from '../core/native/job';
import { show } from '../core/text/show';
import { mapInOrder } from '../core/turns';
import { chooseMetric } from '../metrics/choice';
import type { ThresholdSpec } from '../metrics/threshold';
import { type Candidate, membersOf } from '../model/specs/candidates';
import type { LeftOut } from '../model/specs/default-set';
import { candidateSet } from '../model/specs/effort';
import { familyKey } from '../model/specs/families';
import { Estimator } from '../model/specs/footprint';
import { toEngineCandidate } from '../model/specs/for-engine';
import { foldBytes, requireMemory } from '../model/specs/memory';
import { FoldSplit } from '../splits/rows';
import type { Call } from './call';
import type { OutOfFold, Result } from './comparison';
import { select, trustIn } from './deciding';
import { type Budget, type Entrant, enterEnsemble } from './ensemble';
import { raceOnSample, THRIFT } from './large-tables';
import { type Predictions, type Tuned, truthOf } from './predictions';
import { runInRounds } from './race';
import { outOfFold, rank } from './results';
import { shifted } from './score-error';
import { Scoreboard } from './scoreboard';
import { type SplitPredictions, SplitScorer } from './split-scorer';
import { mean } from './statistics';
import { type Folds, isSampled, type Table } from './table';
import type { Allowance } from './time-limit';

/** What is kept of one fit besides its predictions, roughly. */
const OUTCOME_BYTES = 400;
/** Up to this, keeping everyone's predictions is cheaper than fitting the winner again. */
const SPARE_PREDICTION_BYTES = 128e6;
/** A smaller sample says too little to weigh an ensemble's members by. */
const FEWEST_SAMPLED_ROWS = 500;

interface Listener {
  signal?: AbortSignal;
  onOutcomes?: (outcomes: Outcome[]) => void;
  /** Where it is given, the first split is run alone, and then this is called. */
  afterFirstSplit?: () => void;
}

export class Search {
  readonly table: Table;
  readonly options: Call['options'];
  readonly board: Scoreboard;
  /** Where each wave of candidates ends. */
  readonly waves: number[];
  readonly scorer: SplitScorer;
  /** Whether the scores or the results need the predictions. Otherwise a checkpoint leaves them out. */
  readonly needsPredictions: boolean;
  readonly estimator: Estimator;
  readonly leftOut: LeftOut[];
  seconds = 0;
  private readonly request: SearchRequest;
  private readonly simple: Set<string>;
  private readonly threads: number;
  /** `compare` fits no final model to measure, so it keeps `maxRowMicroseconds` by the estimates. */
  private readonly estimatedCap: number;

  static async plan(table: Table, call: Call): Promise<Search> {
    const { data, schema, warnings } = table.sample;
    const { by, signal, threads } = call.options;
    const [leaks, folds] = await Promise.all([findLeaks(data, { signal, threads }), table.split()]);
    const leakWarnings = leaks.map((index) => ({
      code: 'POSSIBLE_LEAK',
      message: `${show(schema.features[index].name)} alone predicts the target almost perfectly. If it is not known before the outcome, \`ignore\` it.`,
    }));
    const own = by === undefined ? warnings : [];
    return new Search(folds, call, [...own, ...leakWarnings, ...folds.warnings]);
  }

  private constructor(
    readonly folds: Folds,
    readonly call: Call,
    readonly warnings: Warning[],
  ) {
    const { options, holdout } = call;
    const { table, derived, splits } = folds;
    const { sample, rows } = table;
    const { data, schema } = sample;
    this.table = table;
    this.options = options;
    this.estimator = new Estimator({ ...sample, data: { ...data, rows } }, derived.length);
    const metric = chooseMetric(options.metric, { ...schema, values: data.target });
    this.estimatedCap = holdout ? Infinity : (options.maxRowMicroseconds ?? Infinity);
    const use = {
      ...options,
      maxRowMicroseconds: this.estimatedCap,
      isKept: !!holdout,
      predictedRows: data.rows,
      fitsQuantiles: table.fitsQuantiles,
    };
    const set = candidateSet(this.estimator, call.candidates, use);
    const candidates = [...set.candidates];
    this.waves = (options.timeLimit !== undefined && set.waves) || [candidates.length];
    this.leftOut = set.leftOut;
    this.simple = new Set(candidates.slice(0, set.waves?.[0] ?? 0).map(familyKey));
    warnings.push(...set.warnings);
    const { threshold = 0.5 } = options;
    const hasThreshold = (holdout || metric.name === 'cost') && data.classes === 2;
    const decisive = hasThreshold && metric.judgesLabels ? threshold : undefined;
    this.scorer = new SplitScorer(folds, metric, decisive, options);
    this.board = new Scoreboard(candidates, splits.length, this.scorer);

    const predictionBytes =
      16 *
      candidates.length *
      splits.reduce((sum, _, split) => sum + this.predictionLength(split), 0);
    this.needsPredictions =
      !!options.predictions || !!options.ensemble || decisive !== undefined || !!metric.compute;
    // The chosen candidate's are used for its calibration, its threshold and the report.
    const areUsedLater = !!holdout || options.report !== undefined;
    const keepPredictions =
      this.needsPredictions || (areUsedLater && predictionBytes <= SPARE_PREDICTION_BYTES);
    this.request = {
      data,
      candidates: candidates.map((candidate) => toEngineCandidate(candidate, schema)),
      units: [],
      metrics: this.scorer.metrics,
      positive: schema.positive,
      seed: options.seed ?? 0,
      keepPredictions,
      cheapestFirst: false,
    };
    const oneFold = foldBytes(data, candidates, derived.length);
    const spare = requireMemory(
      oneFold + (keepPredictions ? predictionBytes : 0) + this.board.total() * OUTCOME_BYTES,
      'Use fewer rows, columns, candidates or splits, or keep no predictions.',
    );
    this.threads = Math.min(options.threads ?? threadBudget(), 1 + Math.floor(spare / 2 / oneFold));
  }

  get trainShare(): number {
    return mean(this.folds.sizes.map(({ train }) => train)) / this.table.rows;
  }

  /** Whether the table is so large that it was given one split. */
  private get isLarge(): boolean {
    return this.options.splits === undefined && this.board.splitCount === 1;
  }

  get trust(): number[] | undefined {
    return trustIn(
      this.folds.spec,
      this.folds.sizes.map(({ train }) => train),
    );
  }

  /** Whether the sample's out-of-fold predictions can stand for those of all rows. */
  get hasEnoughRows(): boolean {
    if (!isSampled(this.table)) return true;
    const isWhole = this.folds.splits.every(({ train, test }) => train.length * test.length > 0);
    return isWhole && this.request.data.rows >= FEWEST_SAMPLED_ROWS;
  }

  predictionLength(split: number): number {
    return this.folds.splits[split].test.length * Math.max(this.table.sample.data.classes, 1);
  }

  /** Runs whatever the scoreboard lacks of a wave. */
  async run(wave: number, { signal, onOutcomes, afterFirstSplit }: Listener): Promise<void> {
    const { board, scorer, folds } = this;
    const started = performance.now();
    const record = (outcomes: Outcome[]): void => {
      for (const outcome of outcomes) board.add(outcome);
      onOutcomes?.(outcomes);
    };
    // Under a time limit, the waves decide what runs.
    if (this.isLarge && this.options.timeLimit === undefined)
      await raceOnSample(board, folds, this.request, { signal, threads: this.threads });
    const entrants = [...board.candidates.keys()]
      .slice(this.waves[wave - 1] ?? 0, this.waves[wave])
      .filter((candidate) => !board.dropped.has(candidate));
    const run = (running: number[], first: number, end: number): Promise<void> => {
      const units = this.unitsFor(first, end, (split) =>
        running.filter((candidate) => !board.outcomes[candidate][split]),
      );
      const cheapestFirst = wave === 0 && this.options.timeLimit !== undefined;
      return this.execute({ units, cheapestFirst, threshold: scorer.threshold }, signal, record);
    };
    const settle = async (seen: number): Promise<void> => {
      if (scorer.threshold === undefined || (folds.appliesThreshold && !board.metric.compute))
        return;
      for (const candidate of entrants.filter((each) => !board.error(each))) {
        const outcomes = (await this.withPredictions(candidate)).slice(0, seen);
        for (const outcome of await scorer.atThreshold(outcomes)) {
          // Scores of all rows are better than those of the sample.
          const { scores } = (folds.appliesThreshold && outcomes[outcome.split]) || outcome;
          board.add({ ...outcome, scores });
        }
      }
    };
    // Under a short limit, one split of every simple model is worth more than all splits of one.
    const isHurried = wave === 0 && this.waves.length > 1;
    try {
      if (afterFirstSplit || isHurried) await run(entrants, 0, 1).then(afterFirstSplit);
      await runInRounds(board, entrants, this.options.race, { run, settle });
    } finally {
      if (!this.options.signal?.aborted) await settle(board.splitCount);
      this.seconds += (performance.now() - started) / 1000;
    }
  }

  /** Adds the ensemble of the finished candidates. */
  async addEnsemble(allowance: Allowance): Promise<void> {
    const { board, trust, estimator, estimatedCap } = this;
    const started = performance.now();
    const costs = board
      .fitSeconds()
      .map((seconds, place) => [
        estimatedCap < Infinity ? estimator.footprint(board.candidates[place]).rowMicroseconds : 0,
        seconds > allowance.each ? Number.MAX_VALUE : seconds,
      ]);
    const budget = { costs, limits: [estimatedCap, allowance.total] };
    const finished = board.finished();
    const simple = finished.filter((place) => this.isSimple(board.candidates[place]));
    await this.ensembleOf(finished, budget);
    // In time order the simple models are the fallback, so they get an ensemble of their own.
    if (trust && simple.length < finished.length) await this.ensembleOf(simple, budget);
    this.seconds += (performance.now() - started) / 1000;
  }

  /** What would be selected among the candidates that are within a budget, and their ensemble. */
  async bestWithin(budget: Budget): Promise<Result | undefined> {
    const { board, options, trust } = this;
    const isWithin = (place: number): boolean =>
      budget.limits.every((limit, kind) => budget.costs[place][kind] <= limit);
    const places = board.finished().filter(isWithin);
    const ensemble = options.ensemble ? await this.ensembleOf(places, budget) : undefined;
    const results = [...places, ensemble ?? []].flat().map((place) => board.result(place));
    const ranked = rank(results, board);
    const judging = {
      metric: board.metric,
      trust,
      lateness: () => 0,
      isSimple: this.isSimple.bind(this),
    };
    return ranked[select(ranked, judging, options).selected];
  }

  /** Its place on the scoreboard, where there is one. */
  private async ensembleOf(places: number[], budget: Budget): Promise<number | undefined> {
    const { board, options, folds, trust, scorer } = this;
    if (!this.hasEnoughRows || places.length < 2) return undefined;
    const entrants = await mapInOrder(places, async (place) => ({
      place,
      outcomes: (await this.withPredictions(place)) as Outcome[],
    }));
    const units = folds.splits.map(({ test }, split) => ({ split, test, candidates: [] }));
    const request = { ...this.request, units, candidates: [] };
    const repeatedShare = (folds.copiedRows ?? 0) / this.table.rows;
    const within = { budget, trust, repeatedShare, scorer, thrift: this.isLarge ? THRIFT : 0 };
    const entered = await enterEnsemble(board, entrants, request, within, options);
    if (!entered) return undefined;
    const outcomes = await scorer.atThreshold(board.outcomes[entered.place]);
    for (const outcome of await this.forAllRows(outcomes, entered.main)) board.add(outcome);
    return entered.place;
  }

  /**
   * An ensemble is scored on the sample, and the other candidates on all rows. So that the luck of
   * the sample plays no part, it gets its main member's scores, plus its lead over that member there.
   */
  private async forAllRows(ensemble: Outcome[], member: Entrant): Promise<Outcome[]> {
    const { table, scorer, board } = this;
    if (!isSampled(table)) return ensemble;
    const scored: Outcome[] = [];
    for (const outcome of member.outcomes)
      scored.push({ ...outcome, scores: await scorer.standard(outcome as SplitPredictions) });
    const onSample = await scorer.atThreshold(scored);
    return ensemble.map((outcome, split) => {
      const scores = board.metrics.map((metric, at) => {
        const lead = outcome.scores[at] - onSample[split].scores[at];
        return shifted(metric, member.outcomes[split].scores[at], lead);
      });
      return { ...outcome, scores };
    });
  }

  isSimple(candidate: Candidate): boolean {
    return membersOf(candidate).every((member) => this.simple.has(familyKey(member)));
  }

  private unitsFor(
    first: number,
    end: number,
    candidatesOn: (split: number) => number[],
  ): EngineUnit[] {
    return this.folds.splits
      .slice(first, end)
      .map((rows, offset) => ({
        split: first + offset,
        train: rows instanceof FoldSplit ? undefined : rows.train,
        test: rows.test,
        candidates: candidatesOn(first + offset),
      }))
      .filter(({ candidates }) => candidates.length > 0);
  }

  private async execute(
    changes: Partial<Parameters<Folds['crossValidate']>[0]>,
    signal: AbortSignal | undefined,
    onEvent: (outcomes: Outcome[]) => void,
  ): Promise<void> {
    const { folds, request, threads } = this;
    if (changes.units?.length)
      await folds.crossValidate({ ...request, ...changes }, { signal, threads, onEvent });
  }

  private placeOf({ params }: Result): number {
    return this.board.candidates.findIndex((each) => each.params === params);
  }

  /** A result's out-of-fold predictions for the sample, on the splits that it finished. */
  async predictionsOf(result: Result): Promise<Predictions & OutOfFold> {
    const place = this.placeOf(result);
    const outcomes = await this.withPredictions(place);
    // They may be asked for again.
    for (const { split, predictions } of outcomes.filter((each) => !!each))
      (this.board.outcomes[place][split] as Outcome).predictions = predictions;
    const tested = outOfFold(outcomes, this.folds.splits, {});
    return { ...truthOf(this.table.sample, tested.rows), ...tested };
  }

  /** Out of fold, on the splits that the result finished. `sampled` are its `predictionsOf`. */
  tuneThreshold(result: Result, sampled: Predictions, spec: ThresholdSpec): Promise<Tuned> {
    const outcomes = this.board.outcomes[this.placeOf(result)];
    const units = this.unitsFor(0, outcomes.length, (split) => (outcomes[split] ? [0] : []));
    const candidates = [toEngineCandidate(result, this.table.sample.schema)];
    return this.folds.tuneThreshold({ ...this.request, candidates, units }, sampled, spec);
  }

  /** A candidate's outcomes. Those that were kept without their predictions are fitted again. */
  private async withPredictions(candidate: number): Promise<(Outcome | undefined)[]> {
    const outcomes = [...this.board.outcomes[candidate]];
    const units = this.unitsFor(0, outcomes.length, (split) =>
      outcomes[split] && !outcomes[split].predictions ? [candidate] : [],
    );
    await this.execute({ units, keepPredictions: true }, this.options.signal, ([outcome]) => {
      if (outcome) outcomes[outcome.split] = outcome;
    });
    return outcomes;
  }
}
