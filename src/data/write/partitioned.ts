import { appendFile, mkdir, open, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FoldraceError } from '../../core/errors';
import { hiddenName, renameOnceFree } from '../../core/files/atomic';
import { writeError } from '../../core/files/io-error';
import { invalidOption } from '../../core/options';
import { show } from '../../core/text/show';
import { forEachConcurrently, inTurns, takeBreak } from '../../core/turns';
import { findColumn, takeRows } from '../columns';
import type { Column, Frame } from '../frame';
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

function folderReader(column: Column): (row: number) => string {
  const cells = column.type === 'text' ? column.codes : column.values;
  const known = new Map<number, string>();
  return (row) => {
    const name = known.get(cells[row]) ?? folderName(column, cells[row]);
    known.set(cells[row], name);
    return name;
  };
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

  private async group(keys: Column[], rows: number): Promise<Map<string, number[]>> {
    const readers = keys.map(folderReader);
    const groups = new Map<string, number[]>();
    let count = this.writers.size;
    await inTurns(rows, this.options.signal, (begin, end) => {
      for (let row = begin; row < end; row++) {
        const partition = readers.map((read) => read(row)).join('/');
        if (groups.get(partition)?.push(row)) continue;
        groups.set(partition, [row]);
        if (!this.writers.has(partition) && ++count > MAX_PARTITIONS) {
          const message = `\`partitionBy\` makes more than ${MAX_PARTITIONS} partitions.`;
          throw new FoldraceError('LIMIT_EXCEEDED', `${message} Use columns with fewer values.`);
        }
      }
    });
    return groups;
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
    const groups = await this.group(keys, frame.rows);
    await this.each(groups.keys(), async (partition) => {
      const writer = this.writers.get(partition) ?? (await this.begin(partition));
      await writer.write(await takeRows(rest, Uint32Array.from(groups.get(partition) ?? [])));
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
