import { gather } from '../core/native/columns';
import { plainFolds } from './kfold';
import type { NumpyRandom } from './random';
import type { Ranks } from './ranks';
import { sequence } from './rows';

/** Each row's fold, as scikit-learn's GroupKFold deals them. No `random` means no shuffling. */
export async function groupFolds(
  { rankOf, counts }: Ranks,
  count: number,
  random?: NumpyRandom,
): Promise<Uint32Array> {
  const foldOfGroup = random
    ? await plainFolds(counts.length, count, random)
    : balance(counts, count);
  return gather(foldOfGroup, rankOf);
}

/** Largest group first, each to the fold with the fewest rows so far. */
function balance(sizes: Uint32Array, count: number): Uint32Array {
  const foldOfGroup = new Uint32Array(sizes.length);
  const loads = new Uint32Array(count);
  for (const group of sequence(sizes.length).sort((a, b) => sizes[b] - sizes[a] || b - a)) {
    let lightest = 0;
    for (let fold = 1; fold < count; fold++) if (loads[fold] < loads[lightest]) lightest = fold;
    loads[lightest] += sizes[group];
    foldOfGroup[group] = lightest;
  }
  return foldOfGroup;
}
