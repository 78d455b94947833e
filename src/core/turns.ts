// Sharing the event loop: long work goes in batches, and waiting work side by side.

import { abortError } from './native/job';
import { nextTurn } from './platform/host';

const BATCH = 4096;
/** Less is done in a moment, and a server's small requests should not queue behind others for it. */
const LEAST_FOR_A_TURN = 256;

/** Lets the event loop run, after work on so many rows, and stops if `signal` asks. */
export async function takeBreak(signal?: AbortSignal, rows = Infinity): Promise<void> {
  if (rows >= LEAST_FOR_A_TURN) await nextTurn();
  if (signal?.aborted) throw abortError(signal);
}

/** Calls `body` on consecutive ranges that cover `length`, with a break after each. */
export async function inTurns(
  length: number,
  signal: AbortSignal | undefined,
  body: (begin: number, end: number) => void,
  batch = BATCH,
): Promise<void> {
  for (let begin = 0; begin < length; begin += batch) {
    body(begin, Math.min(length, begin + batch));
    await takeBreak(signal, length - begin);
  }
}

/** A JavaScript array of what `itemAt` gives for each index. */
export async function arrayOf<Item>(
  length: number,
  signal: AbortSignal | undefined,
  itemAt: (index: number) => Item,
): Promise<Item[]> {
  const items = new Array<Item>(length);
  await inTurns(length, signal, (begin, end) => {
    for (let index = begin; index < end; index++) items[index] = itemAt(index);
  });
  return items;
}

/** After a failure it starts no more, and waits for the rest, so that tidying up is safe. */
export async function forEachConcurrently<Item>(
  items: Iterable<Item>,
  lanes: number,
  work: (item: Item, index: number) => Promise<void>,
): Promise<void> {
  const all = [...items];
  const queue = all.entries();
  const failures: unknown[] = [];
  const lane = async (): Promise<void> => {
    for (const [index, item] of queue) {
      if (failures.length === 0) await work(item, index).catch((error) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: Math.min(lanes, all.length) }, lane));
  if (failures.length > 0) throw failures[0];
}

/** Maps each item only once the one before is done. */
export async function mapInOrder<Item, Result>(
  items: readonly Item[],
  work: (item: Item, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const [index, item] of items.entries()) results.push(await work(item, index));
  return results;
}
