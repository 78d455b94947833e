import { nativeFunction } from '../core/native/call';
import type { RunOptions } from '../core/options';
import { takeBreak } from '../core/turns';

const newTwister = nativeFunction<[seed: number], object>('newTwister');
const drawWord = nativeFunction<[twister: object], number>('drawWord');
const shuffle = nativeFunction<[twister: object, Uint32Array], void>('shuffle');

/**
 * Shuffles as `numpy.random.RandomState(seed)` does: MT19937 (Matsumoto and Nishimura, 1998)
 * behind a Fisher-Yates shuffle that draws each index by masking and rejecting.
 */
export class NumpyRandom {
  private readonly twister: object;

  constructor(
    seed: number,
    private readonly run: RunOptions = {},
  ) {
    this.twister = newTwister(seed >>> 0);
  }

  /** From 0 up to 1. */
  uniform(): number {
    return drawWord(this.twister) / 2 ** 32;
  }

  /** Shuffles in place. */
  async shuffle(values: Uint32Array): Promise<Uint32Array> {
    await takeBreak(this.run.signal, values.length);
    shuffle(this.twister, values);
    await takeBreak(this.run.signal, values.length);
    return values;
  }
}
