import { randomBytes } from 'node:crypto';
import { open, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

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
      if (attempt < PAUSES_MILLISECONDS.length) await setTimeout(PAUSES_MILLISECONDS[attempt]);
      else throw Object.assign(error as Error, { errno: undefined, message: HELD_REASON });
    }
  }
}

/** Flushes a file to disk. */
export async function syncFile(path: string): Promise<void> {
  const file = await open(path, 'r+');
  try {
    await file.sync();
  } finally {
    await file.close();
  }
}

/**
 * Has `write` fill a temporary file beside `path`, flushes it to disk and renames it into place.
 * After a failure the earlier file is whole and no temporary file is left.
 */
export async function writeAtomically(
  path: string,
  write: (temporaryPath: string) => Promise<void>,
): Promise<void> {
  // Ends like `path`, for writers that go by the extension.
  const name = `.${randomBytes(6).toString('hex')}.${basename(path).slice(-40)}`;
  const temporaryPath = join(dirname(path), name);
  try {
    await write(temporaryPath);
    await syncFile(temporaryPath);
    await renameOnceFree(temporaryPath, path);
  } catch (error) {
    // A failure to tidy up must not hide the cause.
    await rm(temporaryPath, { force: true }).catch(() => {});
    throw error;
  }
}
