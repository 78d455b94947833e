import { setImmediate } from 'node:timers/promises';
import { abortError } from '../core/native/job';

/** Rows that the simplest of loops handles in one turn. */
export const ROWS_PER_TURN = 1 << 20;
const SLICE = 8192;
const TURN_MILLISECONDS = 10;

/** Spreads one long computation over turns of the event loop, and stops it on `signal`. */
export class Pacer {
  private turnStart = performance.now();

  constructor(readonly signal?: AbortSignal) {}

  private isTurnOver(): boolean {
    if (this.signal?.aborted) throw abortError(this.signal);
    return performance.now() - this.turnStart > TURN_MILLISECONDS;
  }

  /** Gives the event loop a turn, if it has waited long enough. */
  async breathe(): Promise<void> {
    if (!this.isTurnOver()) return;
    await setImmediate();
    this.turnStart = performance.now();
  }

  /** Calls `body` on consecutive ranges that cover `length`. */
  async each(
    length: number,
    body: (begin: number, end: number) => void,
    slice = SLICE,
  ): Promise<void> {
    for (let begin = 0; begin < length; begin += slice) {
      if (this.isTurnOver()) await this.breathe();
      body(begin, Math.min(length, begin + slice));
    }
  }

  /** Sets every element of `target` to `valueAt` its index. */
  async fill<Value, Target extends { length: number; [index: number]: Value }>(
    target: Target,
    valueAt: (index: number) => Value,
  ): Promise<Target> {
    await this.each(target.length, (begin, end) => {
      for (let index = begin; index < end; index++) target[index] = valueAt(index);
    });
    return target;
  }
}
