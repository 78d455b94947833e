// A worker reads far more than it keeps. V8 is slow to collect those arrays, and the heap that they
// leave behind is of no use to the engine, whose large blocks are mapped apart from it.
import { setImmediate } from 'node:timers/promises';

const BYTES_BETWEEN_COLLECTIONS = 2 ** 23;
let unswept = 0;

/** Collects once enough bytes have been dropped, or without a count at once. It also lets the event loop turn. */
export async function collectGarbage(droppedBytes = Infinity): Promise<void> {
  unswept += droppedBytes;
  if (unswept >= BYTES_BETWEEN_COLLECTIONS) {
    unswept = 0;
    globalThis.gc?.();
  }
  // Arrays are freed on the turn after their collection.
  await setImmediate();
}
