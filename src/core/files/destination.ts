import { invalidOption } from '../options';
import { access, constants, dirname, stat } from '../platform/files';
import { ioError } from './io-error';

/** Also through links and other spellings of a path. */
async function isSameFile(...paths: [string, string]): Promise<boolean> {
  const [a, b] = await Promise.all(
    paths.map((path) => stat(path, { bigint: true }).catch(() => undefined)),
  );
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

/** Checks an output path before the work, so that a slip wastes neither that nor an input. */
export async function checkDestination(
  flag: string,
  path: string,
  inputs: Record<string, string>,
): Promise<void> {
  for (const [role, input] of Object.entries(inputs)) {
    if (await isSameFile(path, input))
      throw invalidOption(`--${flag} ${path} would overwrite the ${role}. Choose another path.`);
  }
  await access(dirname(path), constants.W_OK).catch((cause) => {
    throw ioError('write', path, cause);
  });
}
