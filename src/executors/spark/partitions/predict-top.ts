// The highest-scoring rows of a table that no one process loads. Each task sends only its own best.
import type { BatchOptions } from '../../../data/options';
import type { WriteFormat } from '../../../data/write/formats';
import { withTableWriter } from '../../../data/write/write-table';
import {
  type InputMismatches,
  noMismatches,
  reportMismatches,
  sumMismatches,
} from '../../../model/mismatches';
import type { Predictor } from '../../../model/predictor';
import { loadPredictor } from '../../../model/saved/load';
import {
  emptyOutputs,
  type PredictFileOptions,
  scoreBatch,
  scoringOf,
  scoringOptions,
} from '../../../model/scoring/score-file';
import { mergeRanked, type Ranked, rankBatches } from '../../../model/scoring/top';
import type { Cluster, MapTask } from '../cluster';
import { modelBytes } from './shipped-model';
import { inputsOf, openSource, type Reader, type SourceInput, sourceBatches } from './source';

interface Shared {
  reader: Reader;
  reading: BatchOptions;
  model: Uint8Array;
  options: Pick<PredictFileOptions, 'read' | 'towards'> & { top: number };
}

interface Found {
  ranked?: Ranked;
  mismatches: InputMismatches;
}

export const rankRows: MapTask<Shared, SourceInput> = async (
  { reader, reading, model, options },
  input,
  { threads, emit },
) => {
  const mismatches = noMismatches();
  const batches = sourceBatches(reader, input, { ...reading, threads });
  const predictor = await loadPredictor(model);
  const ranked = await rankBatches(predictor, batches, mismatches, { ...options, threads });
  await emit({ ranked, mismatches });
};

export async function predictTop(
  cluster: Cluster,
  predictor: Predictor,
  data: string,
  out: string,
  options: PredictFileOptions,
): Promise<void> {
  const { read: given, keep, top = 1, towards, format, partitionBy, overwrite, signal } = options;
  const scoring = { read: given, signal, ...(await scoringOf(predictor, options)) };
  const source = await openSource(cluster, data, given, signal);
  const { reader } = source;
  const read = { ...given, format: reader.read.format };
  const reading = scoringOptions(predictor, reader.names, { read, keep });
  const shared: Shared = {
    reader,
    reading,
    model: await modelBytes(predictor),
    options: { read, top, towards },
  };
  const columns = [...(reading.columns ?? []), ...(reading.verbatim ?? [])];
  const all = await cluster.run<Found>(
    {
      shared,
      inputs: inputsOf(source, { columns }),
      map: 'executors/spark/partitions/predict-top#rankRows',
    },
    { signal },
  );
  let ranked: Ranked | undefined;
  for (const { ranked: own } of all)
    if (own) ranked = await mergeRanked(ranked, own, top, { signal });
  await withTableWriter(
    out,
    { format: format as WriteFormat, partitionBy, overwrite, signal },
    async (writer) => {
      const none = { rows: 0, columns: await emptyOutputs(predictor, scoring) };
      await writer.write(
        ranked ? await scoreBatch(predictor, ranked.best, noMismatches(), scoring) : none,
      );
      await writer.close();
    },
  );
  reportMismatches(
    predictor,
    sumMismatches(all.map(({ mismatches }) => mismatches)),
    options.onWarning,
  );
}
