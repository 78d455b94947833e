// `describe` on a table that no one process loads: the engine's own profile, of all workers' rows.

import { gather } from '../../../core/native/columns';
import type { EngineFeatures } from '../../../core/native/engine';
import { nativeJob } from '../../../core/native/job';
import type { PeerJob } from '../../../core/native/partitions';
import { findName, selectColumns } from '../../../data/columns';
import { COMMONEST, type Profiled, toDescription } from '../../../data/describe/describe';
import type { DescriptionData } from '../../../data/describe/description';
import type { Profile } from '../../../data/describe/native';
import { concatFrames, constantColumn } from '../../../data/formats/concat';
import type { Column, Frame, NumericColumn, TextColumn } from '../../../data/frame';
import { MAX_CLASSES } from '../../../data/task';
import type { TextCounts } from '../../../data/text-warnings';
import type { DescribeOptions } from '../../executor';
import type { Cluster } from '../cluster';
import type { Worker, WorkerTask } from '../worker-group/worker';
import { hashesOf } from './deal';
import { DealtTable } from './dealt-table';
import { type Dealt, framesOf } from './frames';
import { openSource } from './source';

const profileAcross: PeerJob<EngineFeatures & { commonest: number }, Profile> =
  nativeJob('profileAcross');

/** The texts that some hashes stand for. */
async function textsOf(
  hashes: number[],
  dealt: Dealt,
  name: string,
  worker: Worker,
): Promise<string[] | undefined> {
  const wanted = new Set(hashes);
  const own = new Map<number, string>();
  for await (const { frame } of framesOf(dealt, worker, [name])) {
    const { levels } = frame.columns[0] as TextColumn;
    for (const [at, hash] of (await levelHashes(levels)).entries())
      if (wanted.has(hash)) own.set(hash, levels[at]);
  }
  const join = (...both: (typeof own)[]): typeof own => new Map(both.flatMap((each) => [...each]));
  const all = await worker.reduce(own, join);
  return all && hashes.map((hash) => all.get(hash) as string);
}

async function levelHashes(levels: string[]): Promise<Float64Array> {
  const column: Column = { name: '', type: 'text', levels, codes: Int32Array.from(levels.keys()) };
  return (await hashesOf({ rows: levels.length, columns: [column] }, [1]))[0];
}

/** Text is profiled by its hashes. The column that comes back holds only the commonest values. */
export const profileColumn: WorkerTask<
  Dealt,
  { place: number; commonest: number },
  [Column, Profile] | undefined
> = async (dealt, { place, commonest }, worker) => {
  const { name, type } = dealt.columns[place];
  const frames: Frame[] = [{ rows: 0, columns: [constantColumn(name, 'number', 0)] }];
  for await (const {
    frame: {
      rows,
      columns: [own],
    },
  } of framesOf(dealt, worker, [name])) {
    frames.push({
      rows,
      columns: [
        own.type === 'text'
          ? { name, type: 'number', values: gather(await levelHashes(own.levels), own.codes) }
          : own,
      ],
    });
  }
  const { rows, columns } = await concatFrames(frames, worker);
  const profile = await worker.run(profileAcross, {
    rows,
    features: [{ values: (columns[0] as NumericColumn).values }],
    commonest,
  });
  if (type !== 'text')
    return worker.index === 0 ? [constantColumn(name, type, 0), profile] : undefined;
  const levels = await textsOf(profile.commonestKeys, dealt, name, worker);
  return (
    levels && [
      { name, type, levels, codes: new Int32Array() },
      { ...profile, commonestKeys: [...levels.keys()] },
    ]
  );
};

export async function describePartitioned(
  cluster: Cluster,
  data: string,
  options: DescribeOptions,
): Promise<DescriptionData> {
  const { task, signal, read } = options;
  const source = await openSource(cluster, data, read, signal);
  const names = selectColumns(source.reader.names, options).map(({ name }) => name);
  const target =
    options.target === undefined ? undefined : names[findName(names, options.target, 'the target')];
  const request = { columns: names, target, task, signal };
  return DealtTable.with(cluster, source, request, async (table) => {
    const all: Profiled[] = [];
    for (const [place, { name, type }] of table.dealt.columns.entries()) {
      const commonest = name === target || type === 'text' ? MAX_CLASSES : COMMONEST;
      const [column, profile] = await table.workers.ask<[Column, Profile]>(
        'executors/spark/partitions/describe#profileColumn',
        table.dealt,
        { place, commonest },
      );
      // Text is examined for other spellings of one category only among its commonest values.
      const texts: TextCounts =
        column.type === 'text'
          ? column.levels.map((text, at) => [text, profile.commonestCounts[at]])
          : [];
      all.push({ column, profile, texts, task: name === target ? table.target?.task : undefined });
    }
    const duplicateRows = (await table.identify()).copies;
    return toDescription({ ...table.outline, duplicateRows }, all, options);
  });
}
