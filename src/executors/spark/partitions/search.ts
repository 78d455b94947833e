// One group's candidates and splits, over partitions.
import type { Warning } from '../../../core/errors';
import type { Outcome } from '../../../core/native/engine';
import type { RankSplit } from '../../../core/native/partitions';
import { metricsOf, rankingMetric } from '../../../metrics/ranking';
import { LABEL_METRICS, type ThresholdSpec } from '../../../metrics/threshold';
import { columnTreatments } from '../../../model/problem/treatments';
import type { Candidate } from '../../../model/specs/candidates';
import { allLearners, findLearner } from '../../../model/specs/catalog';
import type { LeftOut } from '../../../model/specs/default-set';
import { candidateSet } from '../../../model/specs/effort';
import { familyKey, suitedTo } from '../../../model/specs/families';
import { Estimator } from '../../../model/specs/footprint';
import { toEngineSingle } from '../../../model/specs/for-engine';
import type { ModelName } from '../../../model/specs/specs';
import type { ComparisonData } from '../../../search/comparison';
import { toFinalComparison } from '../../../search/conclude';
import { type CompareOptions, candidatesOf, usesPortfolio } from '../../../search/options';
import { runInRounds } from '../../../search/race';
import { Scoreboard } from '../../../search/scoreboard';
import type { Listener, Searching } from '../../../search/session';
import { mean } from '../../../search/statistics';
import { rareClassWarnings } from '../../../splits/plan';
import { rolesOf, rowsIn } from './divide';
import type { CrossValidation, Family } from './fit-tasks';
import type { GroupPlan, PartitionedProblem } from './problem';

/** The learners that can be fitted over partitions. */
export function partitionedLearners(): ModelName[] {
  return allLearners()
    .filter(({ overPartitions }) => overPartitions.method !== 'none')
    .sort((a, b) => a.overPartitions.order - b.overPartitions.order)
    .map(({ name }) => name as ModelName);
}

export class PartitionedSearch implements Searching {
  readonly board: Scoreboard;
  readonly waves: number[];
  readonly warnings: Warning[];
  private readonly estimator: Estimator;
  private readonly leftOut: LeftOut[];
  /** Set where the ranking depends on it. */
  private readonly threshold?: ThresholdSpec | number;
  private seconds = 0;

  /** `threshold` is the one that the model will get. */
  constructor(
    readonly problem: PartitionedProblem,
    readonly plan: GroupPlan,
    private readonly options: CompareOptions,
    threshold?: ThresholdSpec | number,
  ) {
    const { sample, derived } = problem;
    const { schema, data } = sample;
    const { rows, classCounts } = plan.parts.train;
    const { length: splits } = plan.division.splits;
    this.estimator = new Estimator({ ...sample, data: { ...data, rows } }, derived.length);
    const quick = partitionedLearners()
      .filter((model) => findLearner(model)[schema.task])
      .map((model) => suitedTo({ model, params: {} }, sample, options.metric));
    const named = candidatesOf(options).candidates ?? (usesPortfolio(options) ? undefined : quick);
    const { candidates, waves, leftOut } = candidateSet(this.estimator, named, options, true);
    for (const candidate of candidates) toEngineSingle(candidate, schema);
    this.board = new Scoreboard(
      [...candidates],
      splits,
      metricsOf(schema.task),
      rankingMetric(options.metric, schema.task),
    );
    this.waves = (options.timeLimit !== undefined && waves) || [candidates.length];
    this.leftOut = leftOut;
    this.warnings = [
      ...(options.by === undefined ? sample.warnings : []),
      ...rareClassWarnings(classCounts, schema.classes.map(String), splits, `for ${splits} folds`),
    ];
    if (data.classes === 2 && LABEL_METRICS.includes(this.board.metric)) this.threshold = threshold;
  }

  get trainShare(): number {
    const { division, parts } = this.plan;
    return mean(division.splits.map(({ train }) => rowsIn(division, train))) / parts.train.rows;
  }

  /** Predictions stay with the workers. */
  predictionLength(): number {
    return 0;
  }

  rankSplit(split: number, train: number[], test?: number[]): RankSplit {
    const { division } = this.plan;
    return {
      split,
      roles: rolesOf(division, train, test),
      sampleShare: this.problem.table.sampleShare(rowsIn(division, train)),
    };
  }

  /** These candidates on the splits from `first` up to `end`. */
  request(places: number[], first: number, end: number): CrossValidation {
    const splits = this.plan.division.splits
      .slice(first, end)
      .map(({ train, test }, at) => this.rankSplit(first + at, train, test));
    return {
      group: this.plan.group,
      splits,
      families: this.familiesOf(places),
      threshold: this.threshold,
    };
  }

  /** The cheapest first. */
  private familiesOf(places: number[]): Family[] {
    const byKey = new Map<string, Family & { seconds: number }>();
    for (const place of places) {
      const candidate: Candidate = this.board.candidates[place];
      const family = byKey.get(familyKey(candidate)) ?? { places: [], candidates: [], seconds: 0 };
      byKey.set(familyKey(candidate), family);
      family.places.push(place);
      family.candidates.push(toEngineSingle(candidate, this.problem.sample.schema));
      family.seconds = Math.max(family.seconds, this.estimator.footprint(candidate).fitSeconds);
    }
    return [...byKey.values()].sort((a, b) => a.seconds - b.seconds);
  }

  /** A command is what a lost worker makes the worker group do again, so each is kept short. */
  private *commands(running: number[], first: number, end: number): Generator<CrossValidation> {
    const { board, threshold, options } = this;
    const lacking = (places: number[], from: number, to: number): number[] =>
      places.filter((place) => board.outcomes[place].slice(from, to).includes(undefined));
    // A fold is prepared once for all families, unless some may be all that there is time for.
    const isApart = threshold !== undefined || options.timeLimit !== undefined;
    for (const places of isApart
      ? this.familiesOf(running).map((family) => family.places)
      : [running]) {
      if (threshold !== undefined && typeof threshold !== 'number') {
        if (lacking(places, first, end).length > 0) yield this.request(places, 0, end);
        continue;
      }
      for (let split = first; split < end; split++) {
        const wanted = lacking(places, split, split + 1);
        if (wanted.length > 0) yield this.request(wanted, split, split + 1);
      }
    }
  }

  async run(wave: number, { signal, onOutcomes }: Listener): Promise<void> {
    const {
      board,
      problem: { table, learning },
    } = this;
    const started = performance.now();
    const onEvent = (outcomes: Outcome[]): void => {
      for (const outcome of outcomes) board.add(outcome);
      onOutcomes?.(outcomes);
    };
    const run = async (running: number[], first: number, end: number): Promise<void> => {
      for (const request of this.commands(running, first, end))
        await table.workers.run(
          'executors/spark/partitions/fit-tasks#crossValidate',
          learning,
          request,
          { signal, onEvent },
        );
    };
    try {
      await runInRounds(
        board,
        [...board.candidates.keys()].slice(this.waves[wave - 1] ?? 0, this.waves[wave]),
        this.options.race,
        { run },
      );
    } finally {
      this.seconds += (performance.now() - started) / 1000;
    }
  }

  conclude(): ComparisonData {
    const {
      board,
      options,
      seconds,
      warnings,
      leftOut,
      plan: { division, parts },
      problem: { sample, derived },
    } = this;
    return toFinalComparison(board, sample.schema, options, {
      rows: parts.train.rows,
      splits: division.spec,
      sizes: division.splits.map(({ train, test }) => ({
        train: rowsIn(division, train),
        test: rowsIn(division, test),
      })),
      seconds,
      warnings,
      leftOut,
      treatments: columnTreatments(sample.schema.features, derived, sample.unused),
      footprintOf: (candidate) => this.estimator.footprint(candidate),
    });
  }
}
