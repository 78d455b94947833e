// An even sample of a table that no one process loads. One pass counts the rows, and a second takes them.
import { unionOf } from '../../../core/native/columns';
import { takeRows, withUsedLevels } from '../../../data/columns';
import { concatFrames } from '../../../data/formats/concat';
import type { Frame } from '../../../data/frame';
import type { BatchOptions } from '../../../data/options';
import { NumpyRandom } from '../../../splits/random';
import { sequence } from '../../../splits/rows';
import type { Cluster, MapTask } from '../cluster';
import { inputsOf, type Reader, type Source, type SourceInput, sourceBatches } from './source';

const SAMPLED_ROWS = 100_000;

interface Shared {
  reader: Reader;
  reading: BatchOptions;
  share: number;
}

interface Taken {
  rows: number;
  frames: Frame[];
}

export const takeShare: MapTask<Shared, SourceInput> = async (
  { reader, reading, share },
  input,
  { threads, index, emit },
) => {
  const random = new NumpyRandom(index);
  const taken: Taken = { rows: 0, frames: [] };
  for await (const batch of sourceBatches(reader, input, { ...reading, threads })) {
    taken.rows += batch.rows;
    if (share === 0) continue;
    const count = Math.floor(share * batch.rows + random.uniform());
    const rows = unionOf([(await random.shuffle(sequence(batch.rows))).subarray(0, count)]);
    const { columns } = await takeRows(batch, rows);
    taken.frames.push({
      rows: rows.length,
      columns: columns.map(withUsedLevels),
      warnings: batch.warnings,
    });
  }
  await emit(taken);
};

/** The frame has a warning where it is not the whole table. `use` says what it is for. Given `rows`, they are not counted. */
export async function sampleRows(
  cluster: Cluster,
  source: Source,
  reading: BatchOptions,
  { use, rows, signal }: { use: string; rows?: number; signal?: AbortSignal },
): Promise<Frame> {
  const take = (share: number) =>
    cluster.run<Taken>(
      {
        shared: { reader: source.reader, reading, share },
        inputs: inputsOf(source, reading),
        map: 'executors/spark/partitions/sample#takeShare',
      },
      { signal },
    );
  const all = rows ?? (await take(0)).reduce((sum, each) => sum + each.rows, 0);
  if (all === 0) return { rows: 0, columns: [] };
  const frames = (await take(Math.min(1, SAMPLED_ROWS / all))).flatMap((each) => each.frames);
  const frame = await concatFrames(frames, { signal });
  if (frame.rows === all) return frame;
  const message = `${use} a random sample of ${frame.rows} of the ${all} rows.`;
  return { ...frame, warnings: [...(frame.warnings ?? []), { code: 'SAMPLED', message }] };
}
