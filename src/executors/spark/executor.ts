// Does the work on Spark. A search on a table that fits in memory has its fits spread over tasks.
// All else is read where it lies, by the code in partitions/.
import { stat } from 'node:fs/promises';
import type { SparkExecutor } from '../../core/executor-options';
import { isSparkUrl } from '../../core/files/url';
import { invalidOption } from '../../core/options';
import { listParts } from '../../data/formats/parts';
import { inputOptions } from '../../model/inputs';
import { valuesOf } from '../../search/by-group';
import type { Call } from '../../search/call';
import { LocalTable } from '../../search/local-table';
import type { Plan, Planner, Searched } from '../../search/plan';
import { runPlan } from '../../search/run';
import type { Executor } from '../executor';
import { localExecutor } from '../local';
import type { Cluster } from './cluster';
import { bucketSpec } from './partitions/buckets';
import { DealtTable } from './partitions/dealt-table';
import { describePartitioned } from './partitions/describe';
import { evaluatePartitioned } from './partitions/evaluate';
import { predictFolder } from './partitions/predict-folder';
import { predictTop } from './partitions/predict-top';
import { predictUrl } from './partitions/predict-url';
import { sampleRows } from './partitions/sample';
import { isPartitioned, openSource, requirePartitioned } from './partitions/source';
import { gatherRows, surveyRows, tableRequest } from './partitions/survey';
import { PartitionedTable } from './partitions/table';
import { spreadUnits, unitsInOneTask } from './spread';
import { withCluster } from './with-cluster';

const JOBS_AT_ONCE = 128;
/**
 * The most that is broadcast unasked. Each task holds the table a few times over, and a compressed
 * file grows more than plain text does. Rows that only Spark can read must pass through one task.
 */
const SMALL = { textBytes: 2 ** 27, compressedBytes: 2 ** 25, gatheredBytes: 2 ** 26 };

async function isSmallFolder(folder: string): Promise<boolean> {
  if (isSparkUrl(folder)) return false;
  const parts = await listParts(folder);
  let left = /\.(csv|tsv|jsonl?)$/i.test(parts[0].path) ? SMALL.textBytes : SMALL.compressedBytes;
  for (const { path } of parts) {
    left -= (await stat(path)).size;
    if (left < 0) return false;
  }
  return true;
}

function runSpread<Result extends Searched>(cluster: Cluster, plan: Plan<Result>, call: Call) {
  const runner = call.options.by === undefined ? spreadUnits : unitsInOneTask;
  for (const { folds } of valuesOf(plan.searches)) folds.crossValidate = runner(cluster);
  return runPlan(plan, call, JOBS_AT_ONCE);
}

/** With `mayGather`, a table that turns out to be small comes here, and the search is spread. */
async function runPartitioned<Result extends Searched>(
  cluster: Cluster,
  data: string,
  call: Call,
  planner: Planner<Result>,
  mayGather: boolean,
) {
  const source = await openSource(cluster, data, call.options.read, call.options.signal);
  const found = await DealtTable.with(
    cluster,
    source,
    tableRequest(source, call),
    async (dealt) => {
      if (mayGather && dealt.bytes <= SMALL.gatheredBytes)
        return { gathered: await gatherRows(dealt, call) };
      const { survey, selection, labelled } = await surveyRows(dealt, call);
      const table = await PartitionedTable.pose(survey, selection, labelled);
      return { result: await runPlan(await planner(table, call), call) };
    },
  );
  if (!found.gathered) return found.result;
  return runSpread(cluster, await planner(await LocalTable.of(found.gathered, call), call), call);
}

export function sparkExecutor(spark: SparkExecutor): Executor {
  return {
    async search(data, call, planner) {
      const loads =
        !(await isPartitioned(data)) || (spark.load ?? (await isSmallFolder(data as string)));
      // Mistakes are reported before Spark starts.
      const plan = loads && (await planner(await LocalTable.load(data, call), call));
      if (!plan) bucketSpec(call);
      const launched = performance.now();
      return withCluster(spark, call.options.signal, (cluster) => {
        // Spark's start does not count against the time limit.
        const timed = { ...call, started: call.started + performance.now() - launched };
        if (plan) return runSpread(cluster, plan, timed);
        return runPartitioned(cluster, data as string, timed, planner, spark.load === undefined);
      });
    },

    async evaluate(predictor, data, options) {
      if (spark.load) return localExecutor.evaluate(predictor, data, options);
      if (options.bootstrap)
        throw invalidOption(
          'There are no intervals on Spark. Leave out `bootstrap`, or set it to 0.',
        );
      const name = await requirePartitioned(data);
      return withCluster(spark, options.signal, (cluster) =>
        evaluatePartitioned(cluster, predictor, name, options),
      );
    },

    async sampleInputs(predictor, data, options) {
      if (spark.load) return localExecutor.sampleInputs(predictor, data, options);
      const name = await requirePartitioned(data);
      const { signal } = options;
      return withCluster(spark, signal, async (cluster) => {
        const source = await openSource(cluster, name, options.read, signal);
        const reading = inputOptions(predictor, {
          read: { ...options.read, format: source.reader.read.format },
        });
        return sampleRows(cluster, source, reading, { use: 'Drift is measured on', signal });
      });
    },

    async describe(data, options) {
      const name = await requirePartitioned(data);
      return withCluster(spark, options.signal, (cluster) =>
        describePartitioned(cluster, name, options),
      );
    },

    async predictFile(predictor, input, out, options) {
      if (options.top !== undefined) {
        if (isSparkUrl(out))
          throw invalidOption('The `top` rows are written to a path, not to a URL.');
        const name = await requirePartitioned(input);
        return withCluster(spark, options.signal, (cluster) =>
          predictTop(cluster, predictor, name, out, options),
        );
      }
      if (isSparkUrl(input) || isSparkUrl(out)) {
        return withCluster(spark, options.signal, (cluster) =>
          predictUrl(cluster, predictor, input, out, options),
        );
      }
      const run: Cluster['run'] = (job, jobOptions) =>
        withCluster(spark, options.signal, (cluster) => cluster.run(job, jobOptions));
      await predictFolder(run, predictor, await requirePartitioned(input), out, options);
    },
  };
}
