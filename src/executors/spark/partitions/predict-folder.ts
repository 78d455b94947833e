// Scores a folder: each task reads one part and writes its own, in a folder that is still hidden.

import { existsSync } from 'node:fs';
import { FoldraceError } from '../../../core/errors';
import { abortError } from '../../../core/native/job';
import { invalidOption } from '../../../core/options';
import { selectColumns } from '../../../data/columns';
import { withTable } from '../../../data/formats';
import { type FolderLayout, folderLayout } from '../../../data/formats/folder';
import type { Part } from '../../../data/formats/parts';
import type { Frame } from '../../../data/frame';
import type { BatchOptions } from '../../../data/options';
import { isWithin, withFolder } from '../../../data/write/folder';
import { chooseExtension, type WriteFormat } from '../../../data/write/formats';
import {
  PartitionedWriter,
  type PartitionOptions,
  removeUnfinishedParts,
} from '../../../data/write/partitioned';
import { writeEmptyPart } from '../../../data/write/write-table';
import { hasHeader } from '../../../model/inputs';
import {
  addWarnings,
  type InputMismatches,
  noMismatches,
  reportMismatches,
  sumMismatches,
} from '../../../model/mismatches';
import type { Predictor } from '../../../model/predictor';
import { loadPredictor } from '../../../model/saved/load';
import type { Scoring } from '../../../model/scoring/outputs';
import {
  type PredictFileOptions,
  scored,
  scoringOf,
  scoringOptions,
} from '../../../model/scoring/score-file';
import type { Cluster, MapTask } from '../cluster';
import { modelBytes } from './shipped-model';
import { openFolder, type Reader, sourceBatches } from './source';

interface Request extends Pick<PartitionOptions, 'partitionBy' | 'extension'> {
  reader: Reader;
  out: string;
  model: Uint8Array;
  reading: BatchOptions;
  scoring: Scoring;
  staged: string;
}

interface Written {
  rows: number;
  mismatches: InputMismatches;
  paths: string[];
  /** The output's columns, where the part has no rows. */
  empty?: Frame;
}

const predictors = new WeakMap<Request, Predictor>();

/** Every attempt writes under a name of its own, and renames the same rows to the same place. */
export const predictPart: MapTask<Request, Part> = async (
  request,
  part,
  { threads, index, emit },
) => {
  const predictor = predictors.get(request) ?? (await loadPredictor(request.model));
  predictors.set(request, predictor);
  const { staged, partitionBy, extension, reading, reader } = request;
  const { read } = reader;
  requireSeen([staged], request.out, 'an executor does not see its folder');
  const partName = `part-${String(index).padStart(5, '0')}`;
  const writer = new PartitionedWriter(staged, { partitionBy, extension, partName });
  const written: Written = { rows: 0, mismatches: noMismatches(), paths: [] };
  try {
    const batches = sourceBatches(reader, part, { ...reading, threads });
    for await (const frame of scored(predictor, batches, written.mismatches, {
      ...request.scoring,
      read,
      threads,
    })) {
      written.rows += frame.rows;
      if (frame.rows === 0) written.empty = frame;
      await writer.write(frame);
    }
    await writer.close();
    written.paths = writer.paths();
  } catch (error) {
    await writer.abort();
    throw error;
  }
  await emit(written);
};

/** Tasks on a machine that does not share the disk would leave their parts where nobody finds them. */
function requireSeen(paths: string[], out: string, by: string): void {
  if (paths.every((path) => existsSync(path))) return;
  throw new FoldraceError(
    'IO_ERROR',
    `Cannot write ${out}: ${by}. The output must be on a disk that every machine shares, or else a URL such as hdfs://. Nothing was replaced.`,
  );
}

/** `run` is called only after the checks, so a mistake is reported before Spark starts. */
export async function predictFolder(
  run: Cluster['run'],
  predictor: Predictor,
  folder: string,
  out: string,
  options: PredictFileOptions,
): Promise<void> {
  const { keep, signal } = options;
  if (await isWithin(out, folder))
    throw invalidOption(
      `The output ${out} would become part of the input ${folder}. Choose another path.`,
    );
  const extension = chooseExtension(out, options.format as WriteFormat | undefined, 'parquet');
  const partitionBy = [options.partitionBy ?? []].flat();
  const header = await withTable(folder, { signal }, (table) =>
    hasHeader(predictor, table, options),
  );
  const { parts, reader } = await openFolder(folder, { ...options.read, header }, signal);
  const { read } = reader;
  const layout = reader.layout as FolderLayout;
  const reading = scoringOptions(predictor, layout.names, { keep, read });
  // Throws if the model needs a column that no part has.
  selectColumns(layout.names, reading);
  if (keep?.length) {
    const { verbatim } = reading;
    layout.keptTypes = (await folderLayout(parts, { ...read, verbatim, signal })).keptTypes;
  }
  const [model, scoring] = [await modelBytes(predictor), await scoringOf(predictor, options)];
  await withFolder(out, options.overwrite === true, async (staged) => {
    const shared: Request = {
      reader,
      out,
      reading,
      scoring,
      model,
      staged,
      partitionBy,
      extension,
    };
    const written = await run<Written>(
      { shared, inputs: parts, map: 'executors/spark/partitions/predict-folder#predictPart' },
      { signal },
    );
    requireSeen(
      written.flatMap(({ paths }) => paths),
      out,
      'the parts that the executors wrote are not there',
    );
    await removeUnfinishedParts(staged);
    const empty = written.find((part) => part.empty)?.empty;
    if (empty && written.every(({ rows }) => rows === 0))
      await writeEmptyPart(staged, extension, empty);
    if (signal?.aborted) throw abortError(signal);
    const met = sumMismatches(written.map(({ mismatches }) => mismatches));
    addWarnings(met, layout.warnings);
    reportMismatches(predictor, met, options.onWarning);
  });
}
