// Temporary copies of what can be read only once.
import { existsSync, rmSync } from 'node:fs';
import { mkdtemp, open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { addAbortSignal, type Readable } from 'node:stream';
import { ioError } from '../../core/files/io-error';
import { abortError } from '../../core/native/job';

export interface Spool {
  path: string;
  remove(): Promise<void>;
}

/**
 * Copies `stream` to a file that only this user can read. Where an open file can be reached through
 * /proc, it loses its name before it is filled, so that not even a killed process leaves it behind.
 */
export async function spool(stream: Readable, name: string, signal?: AbortSignal): Promise<Spool> {
  const fail = (cause: unknown): never => {
    throw ioError('write', `a copy of ${name} in ${tmpdir()}`, cause);
  };
  const folder = await mkdtemp(join(tmpdir(), 'foldrace-')).catch(fail);
  const unlink = (): void => {
    process.off('exit', unlink);
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch {
      // A copy that is still being filled or read must not change how the process ends.
    }
  };
  process.on('exit', unlink);
  const named = join(folder, 'input');
  const file = await open(named, 'wx', 0o600).catch(fail);
  const nameless = `/proc/self/fd/${file.fd}`;
  const path = existsSync(nameless) ? nameless : named;
  if (path === nameless) unlink();
  const remove = (): Promise<void> => file.close().finally(unlink);
  try {
    if (signal) addAbortSignal(signal, stream);
    for await (const chunk of stream) await file.appendFile(chunk).catch(fail);
    // Windows removes no folder with an open file in it.
    if (path === named) await file.close().catch(fail);
  } catch (cause) {
    await remove();
    throw signal?.aborted ? abortError(signal) : ioError('read', name, cause);
  }
  return { path, remove };
}
