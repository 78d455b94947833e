// The files of a folder as Spark and Hive lay it out, or those that a glob matches.
import { readdir, realpath, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { FoldraceError } from '../../core/errors';
import { asGlob, expandGlob, type Glob } from '../../core/files/glob';
import { ioError } from '../../core/files/io-error';
import { formatByExtension } from './detect';
import { TableFinder } from './logs';
import { type Part, partitionOf } from './partition';

export type { Part };

/** Such as _SUCCESS, _temporary and checksums, but not the partition _id=1. */
const isSkipped = (name: string): boolean => /^\.|^_[^=]*$|\.crc$/.test(name);

const within = (folderNames: string[], part: Part): Part => ({
  ...part,
  partition: [...partitionOf(folderNames), ...part.partition],
});

/** Without `tables`, no log is heeded. */
async function walk(folder: string, tables?: TableFinder, above: string[] = []): Promise<Part[]> {
  const real = await realpath(folder);
  if (above.includes(real)) return [];
  const live = await tables?.partsIn(folder);
  if (live) return live;
  const parts: Part[] = [];
  for (const name of (await readdir(folder)).sort().filter((name) => !isSkipped(name))) {
    const path = join(folder, name);
    const stats = await stat(path);
    if (stats.isDirectory()) {
      for (const part of await walk(path, tables, [...above, real]))
        parts.push(within([name], part));
    } else if (stats.isFile() && stats.size > 0) parts.push({ path, partition: [] });
  }
  return parts;
}

async function matches(glob: Glob, tables: TableFinder): Promise<Part[]> {
  const parts = new Map<string, Part>();
  const live = new Map<string, Map<string, Part> | undefined>();
  async function fileParts(path: string): Promise<Part[]> {
    const folder = dirname(path);
    if (!live.has(folder)) {
      const found = await tables.partsIn(folder);
      live.set(folder, found && new Map(found.map((part) => [part.path, part])));
    }
    const part = live.get(folder) ? live.get(folder)?.get(path) : { path, partition: [] };
    return part ? [part] : [];
  }
  for (const steps of await expandGlob(glob)) {
    // Wildcards pass over the names that a folder's listing would.
    if (steps.some((name) => isSkipped(name) && !glob.steps.includes(name))) continue;
    const path = join(glob.base, ...steps);
    const stats = await stat(path);
    const isFolder = stats.isDirectory();
    if (!isFolder && !(stats.isFile() && stats.size > 0)) continue;
    const names = isFolder ? steps : steps.slice(0, -1);
    for (const part of await (isFolder ? walk(path, tables) : fileParts(path)))
      parts.set(part.path, within(names, part));
  }
  return [...parts.values()];
}

/** The data files of a folder or a glob, in sorted order. There is at least one. */
export async function listParts(source: string): Promise<Part[]> {
  const glob = await asGlob(source);
  const tables = new TableFinder(walk);
  const parts = await (glob ? matches(glob, tables) : walk(source, tables)).catch((cause) => {
    throw ioError('read', (cause as NodeJS.ErrnoException).path ?? source, cause);
  });
  if (parts.length === 0) {
    const reason = glob
      ? 'there is no such file, and no data file matches it as a pattern'
      : (await tables.partsIn(source))
        ? "the table's log lists no data files there"
        : 'it is a folder without data files';
    throw ioError('read', source, new Error(reason));
  }
  const [first] = parts;
  const other = parts.find(({ path }) => formatByExtension(path) !== formatByExtension(first.path));
  if (!other) return parts;
  throw new FoldraceError(
    'INVALID_DATA',
    `Expected parts of one format in ${source}, found ${first.path} and ${other.path}.`,
  );
}
