// Scores a table that Spark reads and writes. Kept columns never leave Spark, so they keep their types.
import { pathToFileURL } from 'node:url';
import { isSparkUrl } from '../../../core/files/url';
import { toArrow } from '../../../data/arrow/to-arrow';
import { distinctNames, findName } from '../../../data/columns';
import type { BatchOptions } from '../../../data/options';
import {
  type InputMismatches,
  noMismatches,
  reportMismatches,
  sumMismatches,
} from '../../../model/mismatches';
import type { Predictor } from '../../../model/predictor';
import { loadPredictor } from '../../../model/saved/load';
import type { Scoring } from '../../../model/scoring/outputs';
import {
  emptyOutputs,
  type PredictFileOptions,
  scored,
  scoringOf,
  scoringOptions,
} from '../../../model/scoring/score-file';
import type { ArrowBatches, Cluster, MapTask, TableInputs } from '../cluster';
import { modelBytes } from './shipped-model';
import { inputsOf, openSource, type Reader, sourceBatches } from './source';

const SQL_TYPES = { number: 'double', text: 'string', boolean: 'boolean', date: 'timestamp' };

interface Shared {
  reader: Reader;
  reading: BatchOptions;
  model: Uint8Array;
  scoring: Scoring;
}

export const predictBatches: MapTask<Shared, ArrowBatches> = async (
  { reader, reading, model, scoring },
  input,
  { threads, emit },
) => {
  const { tableToIPC }: typeof import('apache-arrow') = require('apache-arrow');
  const predictor = await loadPredictor(model);
  const mismatches = noMismatches();
  const batches = sourceBatches(reader, input, { ...reading, threads });
  for await (const frame of scored(predictor, batches, mismatches, { ...scoring, threads }))
    await emit(tableToIPC(await toArrow(frame), 'stream'));
  await emit(mismatches);
};

/** A path is one on a disk that every machine shares. */
const asUrl = (path: string): string =>
  isSparkUrl(path) ? path : decodeURIComponent(pathToFileURL(path).href);

export async function predictUrl(
  cluster: Cluster,
  predictor: Predictor,
  input: string,
  out: string,
  options: PredictFileOptions,
): Promise<void> {
  // Spark keeps no order, so predictions alone could not be matched to their rows.
  const { keep = ['*'], format, overwrite = false, signal } = options;
  const source = await openSource(cluster, asUrl(input), options.read, signal);
  const { names } = source.reader;
  const read = { ...options.read, format: undefined };
  const reading = scoringOptions(predictor, names, { read });
  const scoring = { read, ...(await scoringOf(predictor, { ...options, read })) };
  const outputs = await emptyOutputs(predictor, scoring);
  const kept = [
    ...new Set(
      keep.flatMap((name) => (name === '*' ? names : names[findName(names, name, 'to be kept')])),
    ),
  ];
  // In a clash the kept column gives way, so that `prediction` is always this model's.
  const written = distinctNames([...outputs.map(({ name }) => name), ...kept]);
  const shared: Shared = {
    reader: source.reader,
    reading,
    scoring,
    model: await modelBytes(predictor),
  };
  const met = await cluster.run<InputMismatches>(
    {
      shared,
      inputs: inputsOf(source, reading) as TableInputs,
      map: 'executors/spark/partitions/predict-url#predictBatches',
      destination: {
        url: asUrl(out),
        format,
        overwrite,
        kept: kept.map((name, at) => [name, written[outputs.length + at]]),
        outputs: outputs.map(({ name, type }) => [name, SQL_TYPES[type]]),
        partitionBy: [options.partitionBy ?? []]
          .flat()
          .map((name) => written[findName(written, name, 'to partition by')]),
      },
    },
    { signal },
  );
  reportMismatches(predictor, sumMismatches(met), options.onWarning);
}
