// Where a table's rows come from: the parts of a mounted folder, each read by one task with our own
// readers; or a URL, which Spark reads.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { asGlob } from '../../../core/files/glob';
import { isDirectory } from '../../../core/files/stat';
import { isSparkUrl } from '../../../core/files/url';
import { invalidOption } from '../../../core/options';
import { show } from '../../../core/text/show';
import { selectColumns } from '../../../data/columns';
import { type FolderLayout, folderLayout, readPartBatches } from '../../../data/formats/folder';
import { listParts, type Part } from '../../../data/formats/parts';
import type { Batch } from '../../../data/frame';
import { readFrame } from '../../../data/load';
import { type BatchOptions, checkReadOptions } from '../../../data/options';
import type { FormatOptions } from '../../../model/problem/options';
import { isEmpty } from '../../../model/problem/rows';
import type { ArrowBatches, Cluster, Job, SparkTable } from '../cluster';

/** What a task needs to read its input. */
export interface Reader {
  names: string[];
  read: BatchOptions;
  /** Of a folder. */
  layout?: FolderLayout;
}

export interface Source {
  reader: Reader;
  /** Of a folder; or else the table that Spark has opened. */
  parts: Part[] | SparkTable;
  /** The types that the caller chose. */
  declared: FormatOptions['types'];
}

export type SourceInput = Part | ArrowBatches;

/** Whether Spark can share the data out where it lies. A glob counts as a folder. */
export async function isPartitioned(data: unknown): Promise<boolean> {
  return (
    typeof data === 'string' &&
    (isSparkUrl(data) || (await isDirectory(data)) || !!(await asGlob(data)))
  );
}

export async function requirePartitioned(data: unknown): Promise<string> {
  if (await isPartitioned(data)) return data as string;
  const found = typeof data === 'string' ? show(data) : 'data in memory';
  throw invalidOption(
    `Expected a folder of parts or a URL on Spark, found ${found}. For one file or table, leave out \`executor\` (--spark), or give the file as a file:// URL.`,
  );
}

/** Reads each part's column names, and of CSV what settles the dialect. */
export async function openFolder(
  folder: string,
  read: FormatOptions = {},
  signal?: AbortSignal,
): Promise<Source & { parts: Part[] }> {
  checkReadOptions(read);
  const parts = await listParts(resolve(folder));
  const layout = await folderLayout(parts, { ...read, signal });
  return { parts, declared: read.types, reader: { names: layout.names, read, layout } };
}

function csvOptions(read: FormatOptions): Record<string, string> {
  const given = Object.entries({
    sep: read.separator,
    header: read.header,
    escape: read.escape,
    encoding: read.encoding,
  });
  return Object.fromEntries(
    given.flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]])),
  );
}

/** Spark gives the cells of CSV as text. Our reader tells their types and spellings from the first rows. */
async function typesOf(
  head: Uint8Array,
  read: FormatOptions,
): Promise<Pick<BatchOptions, 'types' | 'readings'>> {
  const folder = await mkdtemp(join(tmpdir(), 'foldrace-'));
  try {
    const path = join(folder, 'head.csv');
    await writeFile(path, head);
    const dialect = {
      separator: ',',
      escape: '"',
      header: true,
      encoding: 'utf-8',
      skipLines: 0,
    } as const;
    const { columns } = await readFrame(path, { ...read, ...dialect });
    const known = columns.filter((column) => !isEmpty(column));
    return {
      types: { ...Object.fromEntries(known.map(({ name, type }) => [name, type])), ...read.types },
      readings: Object.fromEntries(known.map(({ name, reading = {} }) => [name, reading])),
    };
  } finally {
    await rm(folder, { recursive: true });
  }
}

export async function openSource(
  cluster: Cluster,
  data: string,
  given: FormatOptions = {},
  signal?: AbortSignal,
): Promise<Source> {
  if (!isSparkUrl(data)) return openFolder(data, given, signal);
  const { format, ...read } = given;
  checkReadOptions(read);
  if (read.skipLines || read.sheet !== undefined)
    throw invalidOption('Spark reads a URL, and takes no `skipLines` or `sheet`.');
  const { table, names, head } = await cluster.open(
    { url: data, format, options: csvOptions(read) },
    signal,
  );
  return {
    parts: table,
    declared: read.types,
    reader: { names, read: { ...read, ...(head && (await typesOf(head, read))) } },
  };
}

/** The inputs of a job that reads these columns. */
export function inputsOf(
  { parts, reader }: Source,
  { columns }: Pick<BatchOptions, 'columns'>,
): Job['inputs'] {
  const names = selectColumns(reader.names, { columns }).map(({ name }) => name);
  return Array.isArray(parts) ? parts : { table: parts, columns: names };
}

async function* arrowBatches(
  streams: ArrowBatches,
  { verbatim = [], ...options }: BatchOptions,
): AsyncGenerator<Batch> {
  const { tableFromIPC }: typeof import('apache-arrow') = require('apache-arrow');
  for await (const bytes of streams) {
    const table = tableFromIPC(bytes);
    const given = new Set(table.schema.fields.map(({ name }) => name.toLowerCase()));
    const types = Object.entries(options.types ?? {}).filter(([name]) =>
      given.has(name.toLowerCase()),
    );
    const spelt = {
      columns: verbatim,
      types: Object.fromEntries(verbatim.map((name) => [name, 'text' as const])),
    };
    yield {
      ...(await readFrame(table, { ...options, types: Object.fromEntries(types) })),
      verbatim: verbatim.length > 0 ? (await readFrame(table, spelt)).columns : [],
    };
  }
}

/** One task's rows. The first batch of a folder's part also carries the folder's warnings. */
export async function* sourceBatches(
  { layout, read }: Reader,
  input: SourceInput,
  own: BatchOptions,
): AsyncGenerator<Batch> {
  const options = { ...read, ...own, types: { ...read.types, ...own.types } };
  if (!('path' in input)) return yield* arrowBatches(input, options);
  const pending = [...(layout?.warnings ?? [])];
  for await (const batch of readPartBatches(input, options, layout)) {
    pending.push(...(batch.warnings ?? []));
    yield pending.length > 0 ? { ...batch, warnings: pending.splice(0) } : batch;
  }
}
