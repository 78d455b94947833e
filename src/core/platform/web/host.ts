import { sha256 as nobleSha256 } from '@noble/hashes/sha2';
import type * as Node from '../host';

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

export const isDate = (value: unknown): value is Date => tagOf(value) === 'Date';
export const isFloat64Array = (value: unknown): boolean => tagOf(value) === 'Float64Array';
export const isUint8Array = (value: unknown): boolean => tagOf(value) === 'Uint8Array';
export const isTypedArray = (value: unknown): boolean =>
  ArrayBuffer.isView(value) && tagOf(value) !== 'DataView';

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Not a timer, which a page in the background gets only once a second. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof MessageChannel === 'undefined') return void setTimeout(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

export function inspect(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  return Object(value) === value ? `[${tagOf(value)}]` : String(value);
}

export const sha256: typeof Node.sha256 = () => nobleSha256.create();

/** V8's, which is the lowest. */
export const MAX_STRING_LENGTH = 2 ** 29 - 24;

/** As much as the WebAssembly module may grow to. */
export const memoryLimit = (): number => 2 ** 31;

export const terminalColumns = (): undefined => undefined;

export const emitWarning: typeof Node.emitWarning = ({ code, message }) =>
  console.warn(`[${code}] FoldraceWarning: ${message}`);
