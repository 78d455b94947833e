import { type ErrorCode, FoldraceError } from '../errors';
import type { EngineFunctions } from '../platform/contract';
import { loadEngine } from '../platform/engine';

let loaded: EngineFunctions | undefined;

/** Turns an error raised by the engine into a FoldraceError. */
export function fromNative(error: unknown): FoldraceError {
  if (error instanceof FoldraceError) return error;
  const { code, message } = error as { code?: string; message: string };
  const ours = code !== undefined && !code.startsWith('ERR_');
  return new FoldraceError(ours ? (code as ErrorCode) : 'INTERNAL', message);
}

/** One of the engine's functions, under the type given. The engine loads at the first call. */
export function nativeFunction<Args extends unknown[], Result>(
  name: string,
): (...args: Args) => Result {
  return (...args) => {
    loaded ??= loadEngine();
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

/** Whether the engine can read a file by its descriptor. */
export const readsDescriptors = nativeFunction<[], boolean>('readsDescriptors');
