import { FoldraceError } from '../../core/errors';
import { hiddenName, renameOnceFree } from '../../core/files/atomic';
import { writeError } from '../../core/files/io-error';
import { invalidOption } from '../../core/options';
import {
  dirname,
  join,
  mkdir,
  readdir,
  realpath,
  resolve,
  rm,
  rmdir,
  sep,
  stat,
  writeFile,
} from '../../core/platform/files';

const actualPath = (path: string): Promise<string> => realpath(path).catch(() => resolve(path));

/** Whether `inner` is `outer` or lies in it, also through links. */
export async function isWithin(inner: string, outer: string): Promise<boolean> {
  return join(await actualPath(inner), sep).startsWith(join(await actualPath(outer), sep));
}

export function existsError(path: string): FoldraceError {
  const message = `Cannot write ${path}: it exists already. Set \`overwrite\` to replace it.`;
  return new FoldraceError('IO_ERROR', message);
}

async function replace(target: string, staged: string): Promise<void> {
  const earlier = `${staged}.old`;
  await renameOnceFree(target, earlier);
  try {
    await renameOnceFree(staged, target);
  } catch (error) {
    await renameOnceFree(earlier, target);
    throw error;
  }
  await rm(earlier, { recursive: true, force: true });
}

/** Has `fill` write a hidden folder beside `path`, which takes its place only when complete. */
export async function withFolder(
  path: string,
  overwrite: boolean,
  fill: (folder: string) => Promise<void>,
): Promise<void> {
  const target = await actualPath(path);
  if (await isWithin('.', target)) {
    throw invalidOption(`Cannot replace ${path}, which holds the working folder. Name a new one.`);
  }
  const staged = join(dirname(target), hiddenName());
  try {
    const existing = await stat(target).catch(() => undefined);
    if (existing && !existing.isDirectory()) {
      throw new FoldraceError('IO_ERROR', `Cannot write partitions in ${path}: it is no folder.`);
    }
    if (existing && !overwrite && (await readdir(target)).length > 0) throw existsError(path);
    await mkdir(staged);
    await fill(staged);
    await writeFile(join(staged, '_SUCCESS'), '');
    if (existing && overwrite) return await replace(target, staged);
    // Fails, as does the renaming, if something was put there in the meantime.
    if (existing) await rmdir(target);
    await renameOnceFree(staged, target);
  } catch (error) {
    await rm(staged, { recursive: true, force: true }).catch(() => {});
    if (error instanceof FoldraceError) error.message = error.message.replace(staged, () => path);
    throw writeError(path, error);
  }
}
