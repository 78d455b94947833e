// What the commands that search have in common.

import type { AnyTraining } from '../api/train';
import type { GroupedTraining } from '../api/training';
import { FoldraceError, type Warning } from '../core/errors';
import { show } from '../core/text/show';
import type { GroupedComparison } from '../report/by-group';
import type { Comparison } from '../report/present';
import type { Progress } from '../search/options';
import { printResult, printWarnings } from './output';
import { withProgress } from './progress';

type Found = Comparison | GroupedComparison | AnyTraining;

function warningsOf(found: Found | GroupedTraining['groups'][number]): Warning[] {
  const within = (name: unknown, own: Warning[]): Warning[] =>
    own.map(({ code, message }) => ({ code, message: `In ${show(name)}: ${message}` }));
  if ('targets' in found)
    return Object.entries(found.targets).flatMap(([name, each]) => within(name, warningsOf(each)));
  if ('groups' in found)
    return [
      ...found.warnings,
      ...found.groups.flatMap((each) => within(each.group, warningsOf(each))),
    ];
  if ('results' in found) return found.warnings;
  return [...(found.comparison?.warnings ?? []), ...(found.holdout?.warnings ?? [])];
}

function withoutModels(found: Found): object {
  if (!('targets' in found)) return 'model' in found ? { ...found, model: undefined } : found;
  const targets = Object.entries(found.targets).map(([name, each]) => [name, withoutModels(each)]);
  return { targets: Object.fromEntries(targets) };
}

export function printFound(found: Found, json: unknown): void {
  printWarnings(warningsOf(found));
  printResult(json ? withoutModels(found) : found, json);
}

/** Runs a search with a progress bar. If it is interrupted, prints what had finished. */
export async function watchSearch<Result>(
  json: unknown,
  work: (onProgress?: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  try {
    return await withProgress(work);
  } catch (error) {
    const partial = error instanceof FoldraceError && (error.comparison ?? error.groups);
    if (partial) printFound(partial, json);
    throw error;
  }
}
