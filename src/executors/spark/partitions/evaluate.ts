// `evaluate` on a table that no one process loads. Its rows are predicted where they are read, and
// only the predictions go to a worker group.
import type { BatchOptions } from '../../../data/options';
import { chooseMetric } from '../../../metrics/choice';
import {
  type Evaluated,
  type EvaluateOptions,
  evaluateFrame,
} from '../../../model/evaluation/evaluate';
import { labelledColumns } from '../../../model/evaluation/truth';
import { isCalibrated } from '../../../model/intervals';
import { type InputMismatches, noMismatches, sumMismatches } from '../../../model/mismatches';
import type { Predictor } from '../../../model/predictor';
import type { Schema } from '../../../model/problem/problem';
import { checkedWeights, missingTargetWarning, noTargetError } from '../../../model/problem/rows';
import { loadPredictor } from '../../../model/saved/load';
import type { Cluster, MapTask } from '../cluster';
import type { Piece, WorkerPlan } from '../worker-group/protocol';
import type { WorkerTask } from '../worker-group/worker';
import { WorkerGroup } from '../worker-group/worker-group';
import { sampleRows } from './sample';
import {
  type Pooled,
  pooledEvaluation,
  pooledScores,
  predictLabelled,
  type Scored,
  withOthersOf,
} from './scoring';
import { modelBytes } from './shipped-model';
import { inputsOf, openSource, type Reader, type SourceInput, sourceBatches } from './source';

interface Shared {
  reader: Reader;
  reading: BatchOptions;
  model: Uint8Array;
  options: Pick<EvaluateOptions, 'read' | 'weight'>;
}

interface Facts {
  missingTargets: number;
  mismatches: InputMismatches;
  hasWeight: boolean;
}

const mergeFacts = (first: Facts, second: Facts): Facts => ({
  missingTargets: first.missingTargets + second.missingTargets,
  mismatches: sumMismatches([first.mismatches, second.mismatches]),
  hasWeight: first.hasWeight || second.hasWeight,
});

export const predictRows: MapTask<Shared & { workers: WorkerPlan }, SourceInput> = async (
  { reader, reading, model, options, workers },
  input,
  { threads, index, emit },
) => {
  const predictor = await loadPredictor(model);
  let turn = 0;
  for await (const batch of sourceBatches(reader, input, { ...reading, threads })) {
    const mismatches = noMismatches();
    const scored = await predictLabelled(predictor, batch, mismatches, { ...options, threads });
    const facts = {
      missingTargets: batch.rows - mismatches.rows,
      mismatches,
      hasWeight: scored?.weights?.some((weight) => weight > 0) ?? false,
    };
    const piece: Piece<Facts> = { order: [index, turn++], facts, cells: [scored] };
    await emit(piece, (index + turn) % workers.size);
  }
};

export const scorePredictions: WorkerTask<Schema, undefined, Partial<Pooled & Facts>> = async (
  schema,
  _,
  worker,
) => {
  const pieces = worker.pieces<Facts>();
  const pooled = await pooledScores(
    worker,
    schema,
    pieces.flatMap((piece) => piece.cell<Scored | undefined>(0) ?? []),
  );
  const none = { missingTargets: 0, mismatches: noMismatches(), hasWeight: false };
  const own = pieces.map(({ facts }) => facts).reduce(mergeFacts, none);
  return { ...pooled, ...(await worker.reduce(own, mergeFacts)) };
};

export async function evaluatePartitioned(
  cluster: Cluster,
  predictor: Predictor,
  data: string,
  options: EvaluateOptions,
): Promise<Evaluated> {
  const { read: given, weight, signal, by, report, metric = predictor.recipe?.metric } = options;
  const { schema } = predictor;
  const source = await openSource(cluster, data, given, signal);
  const read = { ...given, format: source.reader.read.format };
  const reading = labelledColumns(predictor, { read, weight });
  const shared: Shared = {
    reader: source.reader,
    reading,
    model: await modelBytes(predictor),
    options: { read, weight },
  };
  const job = {
    shared,
    inputs: inputsOf(source, reading),
    map: 'executors/spark/partitions/evaluate#predictRows',
  } as const;
  const pooled = await WorkerGroup.with(cluster, job, signal, (workers) =>
    workers.ask<Pooled & Facts>('executors/spark/partitions/evaluate#scorePredictions', schema),
  );
  const { missingTargets, mismatches, hasWeight } = pooled;
  if (mismatches.rows === 0) throw noTargetError(schema.target, missingTargets);
  if (weight !== undefined && !hasWeight)
    checkedWeights({ name: weight, type: 'number', values: Float64Array.of(0) });
  const evaluation = pooledEvaluation(predictor, pooled, metric);
  if (missingTargets > 0)
    evaluation.warnings.unshift(missingTargetWarning(schema.target, missingTargets));
  const needsRows =
    (by ?? report) !== undefined || isCalibrated(predictor) || chooseMetric(metric, schema).compute;
  if (!needsRows) return { evaluation };
  const use = 'All but the standard scores of the whole table come from';
  const sample = await sampleRows(
    cluster,
    source,
    labelledColumns(predictor, { read, weight, by }),
    { use, rows: mismatches.rows + missingTargets, signal },
  );
  const found = await evaluateFrame(predictor, sample, {
    read,
    weight,
    signal,
    by,
    metric,
    bootstrap: 0,
  });
  const sampled = found.evaluation.warnings.filter(({ code }) => code === 'SAMPLED');
  return {
    scored: found.scored,
    evaluation: {
      ...withOthersOf(evaluation, found.evaluation),
      warnings: [...evaluation.warnings, ...sampled],
    },
  };
}
