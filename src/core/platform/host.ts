// What foldrace needs of Node, besides files. The bundles for other hosts take web/host.ts in its place.
import { constants } from 'node:buffer';
import { createHash } from 'node:crypto';
import { totalmem } from 'node:os';
import type { Warning } from '../errors';

export { isUtf8 } from 'node:buffer';
export { setImmediate as nextTurn } from 'node:timers/promises';
export { inspect } from 'node:util';
export { isDate, isFloat64Array, isTypedArray, isUint8Array } from 'node:util/types';

export interface Hash {
  update(data: string | Uint8Array): Hash;
  digest(): Uint8Array;
}

export const sha256 = (): Hash => createHash('sha256');

export const MAX_STRING_LENGTH: number = constants.MAX_STRING_LENGTH;

export const memoryLimit = (): number =>
  Math.min(totalmem(), process.constrainedMemory() || Infinity);

export const terminalColumns = (): number | undefined => process.stdout.columns;

export const emitWarning = ({ code, message }: Warning): void =>
  process.emitWarning(message, { type: 'FoldraceWarning', code });
