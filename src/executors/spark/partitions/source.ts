// Where a table's rows come from: the parts of a mounted folder, each read by one task with our own
// readers; or a URL, which Spark reads.
import { resolve } from 'node:path';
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
import type { ArrowBatches, Cluster, Job, SparkTable } from '../cluster';
import { csvParts, typesOf } from './url-text';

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
  const survey = await cluster.survey({ url: data, format }, signal);
  const table = survey.csv
    ? {
        ...survey.table,
        parts: await csvParts(survey.csv, {
          ...read,
          separator: read.separator ?? survey.separator ?? undefined,
        }),
      }
    : survey.table;
  const { names, head } = await cluster.open(table, signal);
  return {
    parts: table,
    declared: read.types,
    reader: { names, read: { ...read, ...(head && (await typesOf(data, head, read))) } },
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
  yield* 'path' in input
    ? readPartBatches(input, options, layout as FolderLayout)
    : arrowBatches(input, options);
}
