import { FoldraceError } from '../../core/errors';
import { hiddenName, renameOnceFree } from '../../core/files/atomic';
import { writeError } from '../../core/files/io-error';
import { distinct, gather } from '../../core/native/columns';
import { invalidOption, type RunOptions } from '../../core/options';
import { appendFile, join, mkdir, open, readdir, rm, writeFile } from '../../core/platform/files';
import { show } from '../../core/text/show';
import { forEachConcurrently, mapInOrder, takeBreak } from '../../core/turns';
import { findColumn, takeCells, takeRows } from '../columns';
import { mapLevels } from '../convert';
import { type Column, cellsOf, type Frame, type TextColumn } from '../frame';
import { groupRows } from '../groups';
import { createWriter, type Extension } from './formats';
import { folderName } from './partition-names';
import type { FrameWriter } from './writer';

export interface PartitionOptions {
  /** With none, the one part lies in the folder itself. */
  partitionBy: readonly string[];
  extension: Extension;
  /** Such as `part-00007`. Writers that share a folder need different names. */
  partName: string;
  signal?: AbortSignal;
}

const OPEN_FILES = 8;
const MAX_PARTITIONS = 100_000;

/** Removes what the writers of killed processes left hidden. */
export async function removeUnfinishedParts(folder: string): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) await removeUnfinishedParts(path);
    else if (entry.name.endsWith('.tmp')) await rm(path, { force: true });
  }
}

function tooManyPartitions(): FoldraceError {
  const message = `\`partitionBy\` makes more than ${MAX_PARTITIONS} partitions.`;
  return new FoldraceError('LIMIT_EXCEEDED', `${message} Use columns with fewer values.`);
}

/** The name of each row's folder. The column's own name is that of the folder for missing values. */
function folderColumn(key: Column, run: RunOptions): Promise<TextColumn> {
  const found = distinct(cellsOf(key), MAX_PARTITIONS);
  if (!found) throw tooManyPartitions();
  const missing = folderName(key, Number.NaN);
  const nameOf = (value: number) =>
    folderName(key, value) === missing ? undefined : folderName(key, value);
  return mapLevels(
    { name: missing, type: 'text', codes: found.codes, levels: found.values },
    nameOf,
    run,
  );
}

/** Divides the rows by each of the `folderColumn`s in turn. */
function* partitionsOf(
  [key, ...inner]: Column[],
  rows?: Uint32Array,
  above = '',
): Generator<[string, Uint32Array | undefined]> {
  if (!key) return yield [above, rows];
  for (const { group, rows: own } of groupRows(rows ? takeCells(key, rows) : key))
    yield* partitionsOf(
      inner,
      rows ? gather(rows, own) : own,
      join(above, String(group ?? key.name)),
    );
}

/**
 * Writes one part in each `key=value` folder, under a hidden name until `close`. A file is open
 * only while bytes are added to it. `_SUCCESS` is left to the caller, as is `abort` after a failure.
 */
export class PartitionedWriter implements FrameWriter {
  private readonly writers = new Map<string, FrameWriter>();
  private readonly begun = new Set<string>();
  private readonly hiddenName = hiddenName();

  constructor(
    private readonly folder: string,
    private readonly options: PartitionOptions,
  ) {
    if (!/^[a-z\d][\w.-]*$/i.test(options.partName)) {
      throw invalidOption(`Expected a part name such as part-0, found ${show(options.partName)}.`);
    }
  }

  private hiddenPath(partition: string): string {
    return join(this.folder, partition, this.hiddenName);
  }

  private async begin(partition: string): Promise<FrameWriter> {
    const path = this.hiddenPath(partition);
    await mkdir(join(this.folder, partition), { recursive: true });
    // Exclusive, lest two values that the file system takes for one name share a file.
    await writeFile(path, '', { flag: 'wx' });
    this.begun.add(partition);
    const { extension, signal } = this.options;
    const writer = await createWriter(extension, (part) => appendFile(path, part), signal);
    this.writers.set(partition, writer);
    return writer;
  }

  private async each(partitions: Iterable<string>, work: (partition: string) => Promise<void>) {
    await forEachConcurrently(partitions, OPEN_FILES, async (partition) => {
      await takeBreak(this.options.signal);
      await work(partition).catch((cause) => {
        throw writeError(join(this.folder, partition), cause);
      });
    });
  }

  async write(frame: Frame): Promise<void> {
    const keys = this.options.partitionBy.map((name) => findColumn(frame, name, 'to partition by'));
    const rest = { ...frame, columns: frame.columns.filter((column) => !keys.includes(column)) };
    if (new Set(keys).size < keys.length)
      throw invalidOption('`partitionBy` names a column twice.');
    if (rest.columns.length === 0) throw invalidOption('`partitionBy` leaves no column to write.');
    const folders = await mapInOrder(keys, (key) => folderColumn(key, this.options));
    const groups = new Map<string, Uint32Array | undefined>();
    let count = this.writers.size;
    for (const [partition, rows] of frame.rows > 0 ? partitionsOf(folders) : []) {
      if (!this.writers.has(partition) && ++count > MAX_PARTITIONS) throw tooManyPartitions();
      groups.set(partition, rows);
      await takeBreak(this.options.signal);
    }
    await this.each(groups.keys(), async (partition) => {
      const writer = this.writers.get(partition) ?? (await this.begin(partition));
      const rows = groups.get(partition);
      await writer.write(rows ? await takeRows(rest, rows) : rest);
    });
  }

  async close(): Promise<void> {
    await this.each(this.begun, async (partition) => {
      await this.writers.get(partition)?.close();
      const file = await open(this.hiddenPath(partition), 'r+');
      await file.sync().finally(() => file.close());
    });
    await this.each(this.begun, (partition) =>
      renameOnceFree(this.hiddenPath(partition), this.finalPath(partition)),
    );
  }

  private finalPath(partition: string): string {
    return join(this.folder, partition, `${this.options.partName}.${this.options.extension}`);
  }

  /** Of the parts, once it is closed. */
  paths(): string[] {
    return Array.from(this.begun, (partition) => this.finalPath(partition));
  }

  /** Removes the parts that are still hidden. Folders stay, since other writers may use them. */
  abort(): Promise<void> {
    return forEachConcurrently(this.begun, OPEN_FILES, (partition) =>
      rm(this.hiddenPath(partition), { force: true }),
    );
  }
}
