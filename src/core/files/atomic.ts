import { abortError } from '../native/job';
import { dirname, type FileHandle, join, open, rename, rm, writeFile } from '../platform/files';
import { writeError } from './io-error';

const HELD_CODES = ['EPERM', 'EACCES', 'EBUSY'];
const HELD_REASON = 'it is open in another program, or read-only';
const PAUSES_MILLISECONDS = [10, 50, 200, 500, 1000];

/**
 * Windows renames nothing that is open elsewhere, nor onto it. Virus scanners and indexers hold a
 * new file for a moment, so there it is tried again before it fails.
 */
export async function renameOnceFree(from: string, to: string): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await rename(from, to);
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (process.platform !== 'win32' || !HELD_CODES.includes(code)) throw error;
      if (attempt < PAUSES_MILLISECONDS.length)
        await new Promise((resume) => setTimeout(resume, PAUSES_MILLISECONDS[attempt]));
      else throw Object.assign(error as Error, { errno: undefined, message: HELD_REASON });
    }
  }
}

/** For a file or folder that is still being written. Readers of a folder pass over it. */
export const hiddenName = (): string => `.${crypto.randomUUID().slice(-12)}.tmp`;

/**
 * Writes a temporary file beside `path`, flushes it to disk and renames it into place. After a failure
 * the earlier file is whole and no temporary file is left. The libraries for this take a write that
 * a full disk cut short for a whole one, and handle the host program's signals.
 */
export async function writeAtomically(
  path: string,
  content: string | Uint8Array | Uint8Array[] | ((file: FileHandle) => Promise<void>),
  signal?: AbortSignal,
): Promise<void> {
  const temporaryPath = join(dirname(path), hiddenName());
  try {
    const file = await open(temporaryPath, 'wx');
    await (typeof content === 'function' ? content(file) : writeFile(file, content, { signal }))
      .then(() => file.sync())
      .finally(() => file.close());
    await renameOnceFree(temporaryPath, path);
  } catch (error) {
    // A failure to tidy up must not hide the cause.
    await rm(temporaryPath, { force: true }).catch(() => {});
    throw signal?.aborted ? abortError(signal) : writeError(path, error);
  }
}
