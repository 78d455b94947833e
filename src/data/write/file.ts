import { writeAtomically } from '../../core/files/atomic';
import { writeError } from '../../core/files/io-error';
import { statIfAny } from '../../core/files/stat';
import { type FileHandle, open } from '../../core/platform/files';
import type { Sink } from './writer';

/** Gives `fill` a sink whose parts replace the file at `path` only once all are written. */
export async function withFileSink(
  path: string,
  fill: (sink: Sink) => Promise<void>,
): Promise<void> {
  const write = (file: FileHandle): Promise<void> => fill((part) => file.writeFile(part));
  if ((await statIfAny(path))?.isFile() ?? true) return writeAtomically(path, write);
  // A device or pipe must not be replaced, and a folder fails here before any work is done.
  await open(path, 'w')
    .then((file) => write(file).finally(() => file.close()))
    .catch((error) => Promise.reject(writeError(path, error)));
}
