import type { RunOptions } from '../core/options';
import { takeBreak } from '../core/turns';
import { checkPlanSize } from './limits';
import { invalidSplits, type Split, type SplitIndices } from './spec';

const SIDES = ['train', 'test'] as const;

/** Checks and copies the caller's own splits. Training rows may repeat, as in a bootstrap. */
export async function ownSplits(
  given: readonly SplitIndices[],
  rows: number,
  run: RunOptions,
): Promise<Split[]> {
  if (given.length === 0) throw invalidSplits('splits', 'at least one { train, test }', given);
  let indices = 0;
  for (const [i, split] of given.entries()) indices += checkShape(split, `splits[${i}]`);
  checkPlanSize(given.length, indices);

  const testedIn = new Int32Array(rows).fill(-1);
  const splits: Split[] = [];
  for (const [i, split] of given.entries()) {
    const [train, test] = SIDES.map((side) => copyRows(split[side], rows, `splits[${i}].${side}`));
    for (const row of test) {
      if (testedIn[row] === i) throw invalidSplits(`splits[${i}].test`, 'no row twice', row);
      testedIn[row] = i;
    }
    const shared = train.find((row) => testedIn[row] === i);
    if (shared !== undefined) {
      throw invalidSplits(`splits[${i}]`, 'no row in both train and test', shared);
    }
    splits.push({ train, test });
    await takeBreak(run.signal, train.length);
  }
  return splits;
}

/** Returns how many indices the split holds. */
function checkShape(split: SplitIndices, option: string): number {
  if (typeof split !== 'object' || split === null || Array.isArray(split)) {
    throw invalidSplits(option, '{ train, test }', split);
  }
  const unknown = Object.keys(split).find((key) => key !== 'train' && key !== 'test');
  if (unknown !== undefined) throw invalidSplits(option, 'only the keys train and test', unknown);
  for (const side of SIDES) {
    const list = split[side];
    if (typeof list !== 'object' || !Number.isInteger(list?.length) || list.length < 1) {
      throw invalidSplits(`${option}.${side}`, 'an array of at least one row index', list);
    }
  }
  return split.train.length + split.test.length;
}

function copyRows(list: ArrayLike<number>, rows: number, option: string): Uint32Array {
  const copy = new Uint32Array(list.length);
  for (let i = 0; i < copy.length; i++) {
    const row = list[i];
    if (!Number.isInteger(row) || row < 0 || row >= rows) {
      throw invalidSplits(`${option}[${i}]`, `a row index from 0 to ${rows - 1}`, row);
    }
    copy[i] = row;
  }
  return copy;
}
