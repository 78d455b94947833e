// Opens a path as a table, whatever holds it.
import { createReadStream, existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { asGlob } from '../../core/files/glob';
import { ioError } from '../../core/files/io-error';
import { isSparkUrl } from '../../core/files/url';
import { invalidOption } from '../../core/options';
import { stat } from '../../core/platform/files';
import { type Spool, spool } from '../bytes/spool';
import type { ReadOptions } from '../options';
import { openCopy } from './copy';
import { openFile } from './file';
import type { OpenTable } from './table-file';

/** It can be read only once, so its copy serves every call until the process ends. */
let standardInput: Promise<Spool> | undefined;

/** Opens a file, a folder of parts, a glob, a pipe or `-`. The options settle its format and encoding. */
export async function openPath(path: string, options: ReadOptions): Promise<OpenTable> {
  if (path === '-' || path === '/dev/stdin') {
    const name = 'standard input';
    standardInput ??= spool(process.stdin, name, options.signal);
    return openFile((await standardInput).path, options, name);
  }
  if (path.startsWith('file:///')) return openPath(fileURLToPath(path), options);
  if (isSparkUrl(path) && !existsSync(path))
    throw invalidOption(`Only Spark reads ${path}. Set \`executor\` (--spark), without \`load\`.`);
  const stats = (await asGlob(path))
    ? undefined
    : await stat(path).catch((cause) => Promise.reject(ioError('read', path, cause)));
  if (!stats || stats.isDirectory()) return (await import('./folder.js')).folderTable(path);
  if (!stats.isFIFO()) return openFile(path, options);
  return openCopy(createReadStream(path), path, options, (copy) => openFile(copy, options, path));
}
