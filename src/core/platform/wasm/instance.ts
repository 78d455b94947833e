// One instance of the engine in WebAssembly. emnapi gives it the N-API that the addon has from Node.
import createModule from 'foldrace:glue';
import { createContext } from '@emnapi/runtime';
import type { EngineFunctions, JobControl } from '../contract';

interface Emscripten {
  HEAPU8: Uint8Array;
  emnapiInit(options: { context: object }): EngineFunctions;
}

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Synchronous, because metrics such as `rocAuc` are. */
export function instantiate(module: WebAssembly.Module): EngineFunctions {
  // The view is replaced whenever the memory grows.
  const heap = (address: number, length: number): Uint8Array =>
    emscripten.HEAPU8.subarray(address, address + length);
  const settings = {
    locateFile: (name: string) => name,
    instantiateWasm(imports: WebAssembly.Imports, receive: (instance: object) => unknown) {
      const instance = new WebAssembly.Instance(module, imports);
      receive(instance);
      return instance.exports;
    },
    // native/binding/wasm/memory.cpp calls these three.
    copyIn: (array: ArrayBufferView, at: number) => heap(at, array.byteLength).set(bytesOf(array)),
    copyOut: (array: ArrayBufferView, at: number) => bytesOf(array).set(heap(at, array.byteLength)),
    bufferOf: (at: number, length: number) => heap(at, length).slice().buffer,
  };
  const emscripten = createModule(settings) as Emscripten;
  return {
    ...emscripten.emnapiInit({ context: createContext() }),
    // No array is shared, so none gains from being copied into one that would be.
    allocate: (bytes) => new ArrayBuffer(bytes as number),
    isShared: () => true,
    threadBudget: () => 1,
    readsDescriptors: () => false,
  };
}

/** A job's result. In one instance, it has ended by the time that its function returns. */
export function runJob<Result>(
  engine: EngineFunctions,
  name: string,
  request: unknown,
  onEvent?: (event: unknown) => void,
): Result {
  let result: unknown;
  const listener: JobControl['listener'] = (kind, value) => {
    if (kind === 'done') result = value;
    else onEvent?.(value);
  };
  engine[name](request, { threads: 1, listener });
  return result as Result;
}
