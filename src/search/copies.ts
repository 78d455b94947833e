// Copies of one row on both sides of a split let a model score well by memory alone.

import type { Warning } from '../core/errors';
import { type EngineFeature, firstCopies, suspectCopies } from '../core/native/engine';
import { invalidOption, type RunOptions } from '../core/options';
import { findColumn } from '../data/columns';
import type { Problem } from '../model/problem/problem';
import { isOwnIndices, methodOf, type Split, type SplitSpec } from '../splits/spec';
import type { CompareOptions } from './options';

const LEAST_SHARE = 0.02;
/** Enough splits to tell the share by. */
const MOST_SPLITS = 10;

function asCells(
  { frame, schema }: Problem,
  withTarget: boolean,
): { rows: number; features: EngineFeature[] } {
  const byName = new Map(frame.columns.map((column) => [column.name, column]));
  const names = schema.features.map(({ name }) => name);
  const features = (withTarget ? [...names, schema.target] : names).map((name): EngineFeature => {
    const column = byName.get(name) ?? findColumn(frame, name, 'a feature');
    return column.type === 'text'
      ? { codes: column.codes, levels: column.levels.length }
      : { values: column.values };
  });
  return { rows: frame.rows, features };
}

/** Each row's first copy, if rows repeat far more than chance would make them. */
async function suspicious(
  problem: Problem,
  { signal, threads }: RunOptions,
): Promise<Uint32Array | undefined> {
  // Many rows may share a few categories with any target. That is no fault, and they stay apart.
  if ((await suspectCopies(asCells(problem, true), { signal, threads })).length === 0)
    return undefined;
  const first = await suspectCopies(asCells(problem, false), { signal, threads });
  return first.length > 0 ? first : undefined;
}

function dealsRowsFreely(splits: SplitSpec | undefined): boolean {
  const method = methodOf(splits)?.method;
  return !isOwnIndices(splits) && method !== 'group-kfold' && method !== 'time-series';
}

/** For each row, the first row with the same features, where such rows should stay together. */
export async function copiesToKeepTogether(
  problem: Problem,
  { keepCopiesTogether, splits, signal, threads }: CompareOptions,
): Promise<Uint32Array | undefined> {
  if (keepCopiesTogether === undefined)
    return dealsRowsFreely(splits) ? suspicious(problem, { signal, threads }) : undefined;
  if (!keepCopiesTogether) return undefined;
  if (dealsRowsFreely(splits)) return firstCopies(asCells(problem, false), { signal, threads });
  throw invalidOption(
    '`keepCopiesTogether` cannot be used with groups, times or your own row indices.',
  );
}

/** For splits that deal copies like any other rows. `remedy` says how to keep them together. */
export function copyWarnings(first: Uint32Array, splits: Split[], remedy: string): Warning[] {
  let [copied, tested] = [0, 0];
  for (const { train, test } of splits.slice(0, MOST_SPLITS)) {
    const trained = new Uint8Array(first.length);
    for (const row of train) trained[first[row]] = 1;
    for (const row of test) copied += trained[first[row]];
    tested += test.length;
  }
  if (!(copied >= LEAST_SHARE * tested)) return [];
  const message = `With these \`splits\`, ${Math.round((100 * copied) / tested)}% of the test rows have a copy among the training rows, which may flatter the scores. Unless new rows will repeat old ones too, ${remedy}.`;
  return [{ code: 'DUPLICATE_ROWS', message }];
}
