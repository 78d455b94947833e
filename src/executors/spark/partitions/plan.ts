// `compare` and `train` on a table that no one process loads.
import { createHash } from 'node:crypto';
import type { Effort } from '../../../model/specs/effort';
import { advance, type Grouped, valuesOf } from '../../../search/by-group';
import { requireSuccess } from '../../../search/conclude';
import type { Fingerprint } from '../../../search/fingerprint';
import { type CompareOptions, candidatesOf } from '../../../search/options';
import { finalWork, type PartPlan } from '../../../search/parts';
import { type Compared, runPlan, type Trained, withDefaults } from '../../../search/plan';
import type { TrainOptions } from '../../../search/train-options';
import { requireTwoClasses } from '../../../search/training';
import type { Cluster } from '../cluster';
import { dividerSpec, refusal } from './divide';
import { fitFinalModel } from './final-model';
import { type PartitionedProblem, posePartitioned, tableRequest } from './problem';
import { PartitionedSearch, partitionedLearners } from './search';
import { openSource } from './source';
import { PartitionedTable } from './table';

const NO_PARTS: PartPlan = { holdout: 0, validation: 0, refit: false };

/** Checks all that can be checked before Spark starts. */
export function checkPartitioned(options: CompareOptions, parts = NO_PARTS): void {
  for (const name of ['predictions', 'keepCopiesTogether', 'ensemble'] as const) {
    if (options[name]) throw refusal(`\`${name}\` cannot be used`, 'Leave it out.');
  }
  const able = partitionedLearners();
  const other = candidatesOf(options).candidates?.find(({ model }) => !able.includes(model));
  if (other) throw refusal(`${other.model} cannot be fitted`, `These can: ${able.join(', ')}.`);
  dividerSpec(options, parts);
}

async function fingerprintOf(
  { table, learning }: PartitionedProblem,
  searches: PartitionedSearch[],
  options: CompareOptions,
): Promise<Fingerprint> {
  const digest = (value: unknown): string =>
    createHash('sha256').update(JSON.stringify(value)).digest('hex');
  const { schema, weight, seed } = learning;
  return {
    data: digest([
      table.outline.rows,
      (await table.identify()).checksum,
      schema.target,
      schema.features.map(({ name }) => name),
      weight,
    ]),
    models: digest(searches.map(({ board }) => board.candidates)),
    seed: digest(seed),
    splits: digest(searches.map(({ plan }) => plan.division)),
    options: digest([
      schema.positive,
      searches[0].board.metric,
      !!options.race,
      (options as TrainOptions).threshold,
      schema.features.map(({ derive, ngrams }) => [derive, ngrams]),
    ]),
  };
}

/** `finish` follows the searches. Dealing the rows out counts against the time limit. */
async function search<Result>(
  cluster: Cluster,
  data: string,
  asked: TrainOptions,
  usual: Effort,
  parts: PartPlan | undefined,
  finish: (
    searches: Grouped<PartitionedSearch>[],
    problem: PartitionedProblem,
    options: TrainOptions,
  ) => Promise<Result>,
): Promise<Result> {
  const started = performance.now();
  const options = withDefaults({ ...asked, ensemble: false }, usual);
  const spec = dividerSpec(options, parts ?? NO_PARTS);
  const source = await openSource(cluster, data, options.read, options.signal);
  return PartitionedTable.with(
    cluster,
    source,
    tableRequest(source, options, spec),
    async (table) => {
      const problem = await posePartitioned(table, options, spec, parts ?? NO_PARTS);
      requireTwoClasses(options.threshold, problem.sample.schema.classes);
      const threshold = parts && (options.threshold ?? 0.5);
      const searches = await advance(
        problem.groups,
        (plan) => new PartitionedSearch(problem, plan, options, threshold),
      );
      return runPlan(
        {
          searches,
          options,
          finalWork: parts ? finalWork(parts) : 0,
          fingerprint: () => fingerprintOf(problem, valuesOf(searches), options),
          finish: () => finish(searches, problem, options),
        },
        started,
        1,
      );
    },
  );
}

export function comparePartitioned(
  cluster: Cluster,
  data: string,
  options: CompareOptions,
): Promise<Compared> {
  return search(cluster, data, options, 'quick', undefined, async (searches, { sample }) => ({
    groups: await advance(searches, (each) => ({
      findings: { comparison: requireSuccess(each.conclude()) },
    })),
    warnings: sample.warnings,
  }));
}

export function trainPartitioned(
  cluster: Cluster,
  data: string,
  asked: TrainOptions,
  parts: PartPlan,
): Promise<Trained> {
  return search(
    cluster,
    data,
    asked,
    'good',
    parts,
    async (searches, { table, sample }, options) => {
      const groups = await advance(searches, (each, group) =>
        fitFinalModel(each, group, parts, options),
      );
      const predictor = { schema: sample.schema, parts: valuesOf(groups).map(({ part }) => part) };
      const { warnings } = sample;
      if (options.by === undefined) return { groups, warnings, predictor };
      const { name, type, reading = {} } = table.column(options.by);
      return { groups, warnings, predictor: { ...predictor, by: { name, type, reading } } };
    },
  );
}
