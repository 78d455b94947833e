// Sharing the event loop: long work goes in turns, and waiting work side by side.
import { setImmediate } from 'node:timers/promises';
import { abortError } from './native/job';

/** Lets the event loop run, and stops if `signal` asks. */
export async function takeBreak(signal?: AbortSignal): Promise<void> {
  await setImmediate();
  if (signal?.aborted) throw abortError(signal);
}

/** Calls `body` on consecutive ranges that cover `length`, with a break between them. */
export async function inTurns(
  length: number,
  body: (begin: number, end: number) => void,
  signal?: AbortSignal,
  size = 4096,
): Promise<void> {
  for (let begin = 0; begin < length; begin += size) {
    if (begin > 0) await takeBreak(signal);
    body(begin, Math.min(length, begin + size));
  }
}

/** After a failure it starts no more, and waits for the rest, so that tidying up is safe. */
export async function forEachConcurrently<Item>(
  items: Iterable<Item>,
  lanes: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const queue = [...items].reverse();
  const failures: unknown[] = [];
  const drain = async (): Promise<void> => {
    while (queue.length > 0 && failures.length === 0) {
      await work(queue.pop() as Item).catch((error) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: lanes }, drain));
  if (failures.length > 0) throw failures[0];
}
