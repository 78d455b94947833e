// Node's file system. The bundles for other hosts take web/files.ts in its place.
import { getSystemErrorMap } from 'node:util';

export {
  access,
  appendFile,
  constants,
  type FileHandle,
  mkdir,
  open,
  readdir,
  realpath,
  rename,
  rm,
  rmdir,
  stat,
  writeFile,
} from 'node:fs/promises';
export { basename, dirname, join, resolve, sep } from 'node:path';
export { unescape as decodePercents } from 'node:querystring';

export const systemErrorText = (errno: number): string | undefined =>
  getSystemErrorMap().get(errno)?.[1];
