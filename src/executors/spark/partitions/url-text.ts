// Spark reads the text behind a URL, and our own reader tells from its first rows how to.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { FoldraceError } from '../../../core/errors';
import { ENCODING_ADVICE, encodingOf } from '../../../data/bytes/text';
import type { Dialect } from '../../../data/csv/dialect';
import { withTable } from '../../../data/formats';
import { folderLayout } from '../../../data/formats/folder';
import { inDialect } from '../../../data/formats/folder-dialect';
import { readFrame } from '../../../data/load';
import type { BatchOptions } from '../../../data/options';
import type { FormatOptions } from '../../../model/problem/options';
import { isEmpty } from '../../../model/problem/rows';
import type { CsvGroup, SparkPart } from '../cluster';

/** Gives `work` a CSV file for each head. Its errors then name the files that the heads came from. */
async function withCopies<Result>(
  heads: [name: string, bytes: Buffer | string][],
  work: (paths: string[]) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'foldrace-'));
  const paths = heads.map((_, at) => join(folder, `${at}.csv`));
  try {
    for (const [at, [, bytes]] of heads.entries()) await writeFile(paths[at], bytes);
    return await work(paths);
  } catch (error) {
    if (error instanceof FoldraceError)
      for (const [at, [name]] of heads.entries())
        error.message = error.message.replaceAll(paths[at], () => name);
    throw error;
  } finally {
    await rm(folder, { recursive: true });
  }
}

const unreadable = ({ files }: CsvGroup, fault: string): FoldraceError =>
  new FoldraceError('PARSE_ERROR', `${files[0]} ${fault}`);

function groupEncoding(group: CsvGroup, head: Buffer, given?: string): string {
  const { encoding } = encodingOf(head, given);
  if (encoding === 'utf-8' && !group.isUtf8)
    throw unreadable(group, `has bytes that are not UTF-8. ${ENCODING_ADVICE}`);
  return encoding;
}

function sparkPart(group: CsvGroup, dialect: Dialect, encoding: string): SparkPart {
  const { separator, hasHeader, names } = dialect;
  if (dialect.bodyLine > 1 + Number(hasHeader))
    throw unreadable(
      group,
      'has lines above its table, which Spark cannot skip. Remove them, or give the folder as a path.',
    );
  return {
    files: group.files,
    options: {
      sep: separator,
      escape: dialect.escape ?? '"',
      header: String(hasHeader),
      encoding,
      // Only where need be, since such a file cannot be divided among tasks.
      multiLine: String(group.spansLines || encoding.startsWith('utf-16')),
      ignoreLeadingWhiteSpace: 'true',
      ignoreTrailingWhiteSpace: 'true',
      unescapedQuoteHandling: 'RAISE_ERROR',
      mode: 'FAILFAST',
    },
    schema: {
      type: 'struct',
      fields: names.map((name) => ({ name, type: 'string', nullable: true, metadata: {} })),
    },
  };
}

/** Each group gets the dialect and the names that its files would have in a local folder. */
export async function csvParts(groups: CsvGroup[], read: FormatOptions): Promise<SparkPart[]> {
  const heads = groups.flatMap(({ files, head }): [string, Buffer][] =>
    head ? [[files[0], Buffer.from(head, 'base64')]] : [],
  );
  const dialects = await withCopies(heads, async (paths) => {
    const given = { ...read, format: 'csv' } as const;
    const layout = await folderLayout(
      paths.map((path) => ({ path, partition: [] })),
      given,
    );
    const options = inDialect(given, layout.dialect);
    const dialectOf = (path: string) =>
      withTable(path, options, async (table) => table.csvDialect?.(options));
    return (await Promise.all(paths.map(dialectOf))) as Dialect[];
  });
  const parts = new Map<string, SparkPart>();
  for (const [index, group] of groups.entries()) {
    // Without a header, every file begins differently, and is read as the first is.
    const at = group.head ? index : 0;
    if (!group.head && dialects[0].hasHeader)
      throw unreadable(
        group,
        `has yet another header, after ${heads.length} different ones. Write the parts with one.`,
      );
    const { files, ...how } = sparkPart(
      group,
      dialects[at],
      groupEncoding(group, heads[at][1], read.encoding),
    );
    const key = JSON.stringify(how);
    parts.set(key, { ...how, files: [...(parts.get(key)?.files ?? []), ...files] });
  }
  return [...parts.values()];
}

/** Spark gives these cells as text. Our reader tells their types and spellings from the first rows. */
export async function typesOf(
  url: string,
  head: string,
  read: FormatOptions,
): Promise<Pick<BatchOptions, 'types' | 'readings'>> {
  const dialect = {
    separator: ',',
    escape: '"',
    header: true,
    encoding: 'utf-8',
    skipLines: 0,
  } as const;
  const { columns } = await withCopies([[url, head]], ([path]) =>
    readFrame(path, { ...read, ...dialect, keepText: true }),
  );
  const known = columns.filter((column) => !isEmpty(column));
  return {
    types: { ...Object.fromEntries(known.map(({ name, type }) => [name, type])), ...read.types },
    readings: Object.fromEntries(known.map(({ name, reading = {} }) => [name, reading])),
  };
}
