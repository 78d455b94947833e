// The `Table` whose rows are spread over a worker group. Its `Rows` are indices into its buckets.

import { FoldraceError } from '../../../core/errors';
import { unionOf } from '../../../core/native/columns';
import { planDerived, planFoldTasks, type SearchRequest } from '../../../core/native/engine';
import { type BucketSplit, TESTS, TRAINS } from '../../../core/native/partitions';
import { counted } from '../../../core/text/show';
import { sortLabels } from '../../../data/labels';
import type { ThresholdSpec } from '../../../metrics/threshold';
import type { Predictor } from '../../../model/predictor';
import { encodeFeatures, type Feature } from '../../../model/problem/features';
import { type Labelled, type Problem, poseProblem } from '../../../model/problem/problem';
import { subsetLabelled, subsetProblem } from '../../../model/problem/subset';
import { loadEngines, shapeOf } from '../../../model/saved/load';
import type { Candidate } from '../../../model/specs/candidates';
import { findLearner } from '../../../model/specs/catalog';
import { toEngineCandidate } from '../../../model/specs/for-engine';
import { copiesToKeepTogether, copyWarnings } from '../../../search/copies';
import { type HoldoutPlan, type Subsets, setAside } from '../../../search/holdout';
import { predictRows, type Tuned } from '../../../search/predictions';
import type { Folds, Rows, Table, Tested, UnitRunner } from '../../../search/table';
import { DEFAULT_FOLDS, planSplits, rareClassWarnings, type SplitPlan } from '../../../splits/plan';
import { firstNotBelow, rankKeys } from '../../../splits/ranks';
import { countKeys, rowsByKey, sequence, splitsOfFolds, startsOf } from '../../../splits/rows';
import { HOLDOUT, VALIDATION } from './buckets';
import type { CrossValidation, Fit, Learning, Trial } from './fit-tasks';
import { type Pooled, pooledEvaluation, withIntervals } from './scoring';
import { modelBytes } from './shipped-model';
import type { Survey } from './survey';

const TASKS = 'executors/spark/partitions/fit-tasks';
/** A column with more categories than this keeps those of the sample. */
const MOST_CATEGORIES = 2 ** 16;

/** Some buckets, by their numbers in the survey, and the index among them of each sampled row's. */
interface Selection {
  buckets: Uint32Array;
  sampled: Uint32Array;
}

/** The features, with every category that two rows of these buckets hold, in the sample or not. */
async function withAllCategories(
  { dealt, labelling, counts, width }: Survey,
  buckets: Uint32Array,
  features: Feature[],
): Promise<Feature[]> {
  const names = features.flatMap(({ name, levels, parts, ngrams }) =>
    levels && !parts && (levels.length > 0 || !ngrams) ? [name] : [],
  );
  const within = new Float64Array(counts.length / width);
  for (const bucket of buckets) within[bucket] = 1;
  const found = await dealt.distinct(labelling, { names, most: MOST_CATEGORIES, within });
  return features.map((feature) => {
    const { column, counts = [] } = found[names.indexOf(feature.name)] ?? {};
    if (column?.type !== 'text' || counts.length > MOST_CATEGORIES) return feature;
    const repeated = column.levels.filter((level, at) => counts[at] > 1 && level !== '');
    return { ...feature, levels: sortLabels(new Set([...(feature.levels ?? []), ...repeated])) };
  });
}

export class PartitionedTable implements Table {
  readonly rows: number;
  readonly digest: string;
  /** The workers take one command at a time. */
  readonly lanes = 1;
  readonly fitsQuantiles = false;
  /** The sampled rows of each bucket. */
  private readonly rowsOf: Uint32Array[];

  /** Chooses features on the sample, which is `labelled`. */
  static async pose(
    survey: Survey,
    selection: Selection,
    labelled: Labelled,
    known?: Learning,
  ): Promise<Table> {
    const { options, dividers } = survey.call;
    const posed = await poseProblem(labelled, options, dividers);
    const features = survey.shares.some((share) => share < 1)
      ? await withAllCategories(survey, selection.buckets, posed.schema.features)
      : posed.schema.features;
    const { link: by, weight } = survey;
    const schema = { ...posed.schema, features };
    const data = {
      ...posed.data,
      features: await encodeFeatures(features, posed.frame, options),
      link: by && { by, ranks: (await rankKeys(selection.sampled, options)).rankOf },
    };
    // The workers encode their rows once for each of these, so an equal one is used again.
    const learning =
      known && JSON.stringify(known.schema) === JSON.stringify(schema)
        ? known
        : { ...survey.labelling, schema, weight, link: by };
    return new PartitionedTable(survey, selection, learning, { ...posed, schema, data });
  }

  private constructor(
    private readonly survey: Survey,
    private readonly selection: Selection,
    private readonly learning: Learning,
    readonly sample: Problem,
  ) {
    const { buckets, sampled } = selection;
    const counts = countKeys(sampled, buckets.length);
    const order = rowsByKey(sampled, counts);
    this.rowsOf = Array.from(startsOf(counts), (at, own) => order.subarray(at, at + counts[own]));
    this.rows = this.profile(sequence(buckets.length)).rows;
    this.digest = survey.digest;
  }

  private get workers() {
    return this.survey.dealt.workers;
  }

  private inSample(rows: Rows): Uint32Array {
    return unionOf(Array.from(rows, (bucket) => this.rowsOf[bucket]));
  }

  /** The group of `by` that holds these rows. */
  private groupOf([first]: Rows = Uint32Array.of(0)): number {
    return Math.floor(this.selection.buckets[first] / this.survey.bucketsEach);
  }

  /** A bucket's number within its group, by which the workers know it. */
  private numberOf(bucket: number): number {
    return this.selection.buckets[bucket] % this.survey.bucketsEach;
  }

  private sizesOf(rows: Rows): Uint32Array {
    return rows.map((bucket) => this.profile(Uint32Array.of(bucket)).rows);
  }

  groups() {
    const { labelling, bucketsEach } = this.survey;
    if (!labelling.by) return [{ group: null, rows: this.rows, value: undefined }];
    const all = sequence(this.selection.buckets.length);
    const start = (group: number) => firstNotBelow(this.selection.buckets, group * bucketsEach);
    return labelling.by.groups.map((group, at) => {
      const value = all.subarray(start(at), start(at + 1));
      return { group, rows: this.profile(value).rows, value };
    });
  }

  async setAside(rows = sequence(this.selection.buckets.length)): Promise<Subsets> {
    const { call, link } = this.survey;
    if (!link) {
      const those = (holds: (number: number) => boolean) =>
        rows.filter((bucket) => holds(this.numberOf(bucket)));
      return {
        train: those((number) => number > VALIDATION),
        validation: those((number) => number === VALIDATION),
        holdout: those((number) => number === HOLDOUT),
      };
    }
    const divided = { frame: { rows: rows.length, columns: [] }, sizes: this.sizesOf(rows) };
    const subsets = await setAside(divided, call.holdout as HoldoutPlan, call.options);
    const [train, validation, holdout] = [subsets.train, subsets.validation, subsets.holdout].map(
      (some) => some.map((at) => rows[at]),
    );
    return { train, validation, holdout };
  }

  profile(rows: Rows) {
    const { counts, width } = this.survey;
    const totals = new Array<number>(width).fill(0);
    for (const bucket of rows) {
      for (let k = 0; k < width; k++)
        totals[k] += counts[this.selection.buckets[bucket] * width + k];
    }
    const classCounts = this.sample.data.classes > 0 ? totals : [];
    return { rows: totals.reduce((a, b) => a + b), classCounts };
  }

  private narrowed(rows: Rows): [Selection, Uint32Array] {
    const { buckets, sampled } = this.selection;
    const own = this.inSample(rows);
    const places = own.map((row) => firstNotBelow(rows, sampled[row]));
    return [{ buckets: rows.map((bucket) => buckets[bucket]), sampled: places }, own];
  }

  async select(rows: Rows): Promise<Table> {
    const { survey, learning, sample } = this;
    const [selection, own] = this.narrowed(rows);
    const problem = await subsetProblem(sample, own, survey.call.options);
    return new PartitionedTable(survey, selection, learning, problem);
  }

  async pose(rows: Rows): Promise<Table> {
    const { survey, sample } = this;
    if (rows.length === this.selection.buckets.length) return this;
    const [selection, own] = this.narrowed(rows);
    const labelled = await subsetLabelled({ ...sample, warnings: survey.warnings }, own, {});
    return PartitionedTable.pose(survey, selection, labelled, this.learning);
  }

  /** The splits are lists of buckets. */
  private async splitBuckets(): Promise<SplitPlan> {
    const { spec, call } = this.survey;
    const all = sequence(this.selection.buckets.length);
    const { seed = 0, signal } = call.options;
    const plan: SplitPlan =
      'column' in spec
        ? await planSplits(spec, { rows: all.length, sizes: this.sizesOf(all), seed, signal })
        : {
            spec: { method: 'hashed-kfold', count: spec.count ?? DEFAULT_FOLDS },
            splits: splitsOfFolds(all, all.length),
            warnings: [],
          };
    const { count } = plan.spec;
    if (plan.splits.length < count || plan.splits.some(({ train }) => train.length === 0))
      throw new FoldraceError(
        'INVALID_DATA',
        `Too few rows (${this.rows}) for ${count} splits over partitions.`,
      );
    const names = this.sample.schema.classes.map(String);
    const { classCounts } = this.profile(all);
    plan.warnings.push(...rareClassWarnings(classCounts, names, count, `for ${count} folds`));
    return plan;
  }

  private toSplit(split: number, train: Rows, test: Rows = new Uint32Array()): BucketSplit {
    const roles = new Uint8Array(this.survey.bucketsEach);
    for (const bucket of train) roles[this.numberOf(bucket)] = TRAINS;
    for (const bucket of test) roles[this.numberOf(bucket)] = TESTS;
    const sampleShare = Math.min(1, this.survey.dealt.sampleRows / this.profile(train).rows);
    return { split, roles, sampleShare };
  }

  async split(): Promise<Folds> {
    const { sample, survey, learning, workers } = this;
    const { options } = survey.call;
    const { seed = 0, signal, threads } = options;
    const plan = await this.splitBuckets();
    const splits = plan.splits.map(({ train, test }) => ({
      train: this.inSample(train),
      test: this.inSample(test),
    }));
    const copies = await copiesToKeepTogether(sample, { ...options, splits: survey.spec });
    const remedy = 'remove the copies, or split by a column that they share';
    const derived = await planDerived({ data: sample.data, seed }, { signal, threads });
    const dates = ['calendar', 'time'];
    const derivesAll = !survey.link || this.rows <= survey.dealt.sampleRows;

    const bucketSplits = plan.splits.map(({ train, test }, at) => this.toSplit(at, train, test));
    const command = (request: SearchRequest, numbers: number[], families: number[][]) => ({
      group: this.groupOf(),
      splits: numbers.map((split) => bucketSplits[split]),
      families,
      candidates: families.map((family) => family.map((place) => request.candidates[place])),
      predictionShare: request.keepPredictions ? survey.shares[this.groupOf()] : 0,
    });
    const crossValidate: UnitRunner = async (request, { signal, onEvent }) => {
      const { threshold } = request;
      for (const { splits, families } of await planCommands(request)) {
        const input: CrossValidation = { ...command(request, splits, families), threshold };
        await workers.run(`${TASKS}#crossValidate`, learning, input, { signal, onEvent });
      }
    };
    return {
      table: this,
      spec: plan.spec,
      splits,
      sizes: plan.splits.map(({ train, test }) => ({
        train: this.profile(train).rows,
        test: this.profile(test).rows,
      })),
      warnings: [...(copies ? copyWarnings(copies, splits, remedy) : []), ...plan.warnings],
      derived: derived.filter(
        ({ source, kind }) =>
          derivesAll ||
          kind === 'calendar' ||
          dates.includes(sample.schema.features[source].derive ?? ''),
      ),
      appliesThreshold: true,
      crossValidate,
      tuneThreshold(request, _, threshold) {
        const finished = request.units.map(({ split }) => split);
        const input = { ...command(request, finished, [[0]]), predictionShare: 0, threshold };
        return workers.ask<Tuned>(`${TASKS}#tuneOutOfFold`, learning, input);
      },
    };
  }

  async fit(candidate: Candidate): Promise<Predictor> {
    const { learning, rows } = this;
    const { schema } = learning;
    const { model } = candidate;
    const split = this.toSplit(0, sequence(this.selection.buckets.length));
    const { bytes, warning } = await this.workers.ask<Fit>(`${TASKS}#fit`, learning, {
      ...split,
      group: this.groupOf(),
      candidate: toEngineCandidate(candidate, schema),
    });
    const [{ model: engine }] = await loadEngines(bytes, [shapeOf(schema)]);
    const warnings = warning ? [{ code: 'NOT_CONVERGED', message: `${model}: ${warning}` }] : [];
    const needsAllRows = model !== 'ensemble' && findLearner(model).overPartitions === 'none';
    if (needsAllRows && split.sampleShare < 1) {
      const message = `${model} cannot be fitted over partitions, so it learnt from a sample of about ${Math.round(split.sampleShare * rows)} of the ${counted(rows, 'row')}.`;
      warnings.push({ code: 'FITTED_ON_SAMPLE', message });
    }
    return { schema, warnings, parts: [{ engine, candidate, threshold: null, group: null }] };
  }

  async predict(predictor: Predictor, rows: Rows): Promise<Tested> {
    const { learning, workers, survey } = this;
    const sampled = await predictRows(
      this.sample,
      predictor,
      this.inSample(rows),
      survey.call.options,
    );
    const ask = async <Answer>(task: string, spec?: ThresholdSpec) => {
      const within = new Float64Array(survey.bucketsEach);
      for (const bucket of rows) within[this.numberOf(bucket)] = 1;
      const model = await modelBytes(predictor);
      const trial: Trial = { model, group: this.groupOf(rows), within, spec };
      return workers.ask<Answer>(`${TASKS}#${task}`, learning, trial);
    };
    return {
      ...sampled,
      tuneThreshold: (spec) => ask<Tuned>('tuneTrial', spec),
      async score() {
        const exact = pooledEvaluation(predictor, await ask<Pooled>('scoreTrial'));
        return sampled.frame.rows > 0 ? withIntervals(exact, await sampled.score()) : exact;
      },
    };
  }
}

/** Divides a request into short commands, since a lost worker makes the group run its command again. */
async function planCommands(
  request: Parameters<UnitRunner>[0],
): Promise<{ splits: number[]; families: number[][] }[]> {
  const { data, units, threshold } = request;
  // The rows serve only to tell the cheap families from the costly ones.
  const rows = { train: sequence(data.rows), test: Uint32Array.of(0) };
  const isTuned = threshold !== undefined && typeof threshold !== 'number';
  const candidates = [...new Set(units.flatMap((unit) => unit.candidates))];
  // A split's threshold is tuned on the other splits, so a family runs on all of them so far.
  const own = isTuned ? [{ ...units[units.length - 1], candidates }] : units;
  const foldTasks = await planFoldTasks({
    ...request,
    units: own.map((unit) => ({ ...unit, ...rows })),
  });
  return foldTasks.flatMap(({ unit, groups }) => {
    const { split } = own[unit];
    const splits = isTuned ? [...sequence(split + 1)] : [split];
    const families = groups.toReversed();
    // To apply a threshold the workers hold a family's predictions, so they take one at a time.
    if (threshold === undefined) return [{ splits, families }];
    return families.map((family) => ({ splits, families: [family] }));
  });
}
