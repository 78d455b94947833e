import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type ErrorCode, FoldraceError } from '../errors';

type NativeFunction = (...args: unknown[]) => unknown;

const ROOT = join(__dirname, '..', '..', '..');

let loaded: Record<string, NativeFunction> | undefined;

function remedy(): string {
  const script = join(ROOT, 'scripts', 'install.mjs');
  // In a bundle, ROOT is some folder of the program's, which may have a script of that name.
  if (existsSync(script) && existsSync(join(ROOT, 'native', 'binding')))
    return `Build it from source, which needs CMake and a C++20 compiler (GCC or Clang):\n  node "${script}"`;
  return (
    'foldrace seems to have been bundled, away from its engine. Leave it out of the bundle, as ' +
    "with esbuild's --external:foldrace or webpack's `externals`, and install it beside the program."
  );
}

function load(): Record<string, NativeFunction> {
  // OpenMP reads this as it loads. Otherwise its threads spin for milliseconds at each end of a job.
  const policy = process.env.OMP_WAIT_POLICY;
  process.env.OMP_WAIT_POLICY ??= 'passive';
  try {
    return require('node-gyp-build')(ROOT);
  } catch (cause) {
    throw new FoldraceError(
      'ADDON_NOT_LOADED',
      `The native engine did not load: ${(cause as Error).message.trim()}\n${remedy()}`,
      { cause },
    );
  } finally {
    if (policy === undefined) delete process.env.OMP_WAIT_POLICY;
  }
}

/** Turns an error raised by the addon into a FoldraceError. */
export function fromNative(error: unknown): FoldraceError {
  if (error instanceof FoldraceError) return error;
  const { code, message } = error as { code?: string; message: string };
  const ours = code !== undefined && !code.startsWith('ERR_');
  return new FoldraceError(ours ? (code as ErrorCode) : 'INTERNAL', message);
}

/** One of the addon's functions, under the type given. The addon loads at the first call. */
export function nativeFunction<Args extends unknown[], Result>(
  name: string,
): (...args: Args) => Result {
  return (...args) => {
    loaded ??= load();
    try {
      return loaded[name](...args) as Result;
    } catch (error) {
      throw fromNative(error);
    }
  };
}

export const allocate = nativeFunction<[bytes: number], ArrayBuffer>('allocate');

/** Like allocateFloat64. */
export function allocateInt32(length: number): Int32Array {
  return new Int32Array(allocate(length * Int32Array.BYTES_PER_ELEMENT));
}

/** An array that jobs read without a copy. It is not zeroed: write every element. */
export function allocateFloat64(length: number): Float64Array {
  return new Float64Array(allocate(length * Float64Array.BYTES_PER_ELEMENT));
}

/** Whether jobs read this array without a copy. */
export const isShared = nativeFunction<[Float64Array], boolean>('isShared');
