// Refuses, before it starts, work that could only end in the system killing the process.

import { FoldraceError } from '../../core/errors';
import type { EngineData } from '../../core/native/engine';
import { memoryLimit } from '../../core/platform/host';
import { type Candidate, learnersOf } from './candidates';

/** As Encoder::kMostCategories. */
const MAX_ONE_HOT_COLUMNS = 128;

/** How many columns the features become for learners that need numbers, at most. */
export function encodedColumns({ features }: EngineData): number {
  return features.reduce(
    (sum, feature) =>
      sum + ('levels' in feature ? Math.min(feature.levels, MAX_ONE_HOT_COLUMNS) : 1),
    0,
  );
}

/** The least that preparing one fold takes: one-byte bins for trees, doubles for the others. */
export function foldBytes(data: EngineData, candidates: readonly Candidate[], derived = 0): number {
  const encodes = learnersOf(candidates).some(
    ({ input }) => input === 'encoded' || input === 'embedded',
  );
  const columns =
    2 * data.features.length + 10 * derived + (encodes ? 8 * (encodedColumns(data) + derived) : 0);
  // A text has about a term for every three characters, and a term takes twelve bytes.
  const texts = data.features.reduce((sum, { texts }) => sum + 4 * (texts?.units.length ?? 0), 0);
  return data.rows * (columns + 64) + texts;
}

/** Returns how many bytes are left for folds, having set `bytes` aside. */
export function requireMemory(bytes: number, remedy: string): number {
  const limit = memoryLimit();
  if (bytes <= limit) return limit - bytes;
  const gigabytes = (count: number): string => `${(count / 1e9).toFixed(1)} GB`;
  throw new FoldraceError(
    'LIMIT_EXCEEDED',
    `This needs at least ${gigabytes(bytes)} of memory; the limit here is ${gigabytes(limit)}. ${remedy}`,
  );
}
