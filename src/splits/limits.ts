import { FoldraceError } from '../core/errors';
import { memoryLimit } from '../core/platform/host';

const MAX_SPLITS = 100_000;
const GIB = 2 ** 30;

/** Refuses, before anything is allocated, a plan of too many splits or row indices. */
export function checkPlanSize(splits: number, indices: number): void {
  if (splits > MAX_SPLITS) {
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      `splits: the plan has ${splits} splits, and the limit is ${MAX_SPLITS}. Lower count or repeats.`,
    );
  }
  const bytes = indices * Uint32Array.BYTES_PER_ELEMENT;
  // A quarter, because the engine takes a copy, and the data and the fits need room too.
  const limit = memoryLimit() / 4;
  if (bytes > limit) {
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      `splits: the row indices of ${splits} splits need ${(bytes / GIB).toFixed(1)} GiB, and the limit is ${(limit / GIB).toFixed(1)} GiB, a quarter of the memory. Lower count or repeats.`,
    );
  }
}
