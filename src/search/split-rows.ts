import { FoldraceError } from '../core/errors';
import { gather } from '../core/native/columns';
import type { EngineData } from '../core/native/engine';
import { findColumn } from '../data/columns';
import type { ProblemOptions } from '../model/problem/options';
import type { Labelled } from '../model/problem/problem';
import { planSplits, type SplitPlan } from '../splits/plan';
import { rankColumn, rankKeys } from '../splits/ranks';
import { sequence } from '../splits/rows';
import { isOwnIndices, type Split, type SplitSpec } from '../splits/spec';

/** Rows as the caller counts them. */
export function toSourceRows(
  rows: Uint32Array,
  { sourceRows }: Pick<Labelled, 'sourceRows'>,
): Uint32Array {
  return sourceRows ? gather(sourceRows, rows) : rows.slice();
}

/** The caller's own splits, less the rows without a target, and counted over those with one. */
function fromSourceRows(splits: Split[], sourceRows: Uint32Array, sourceCount: number): Split[] {
  const ABSENT = 2 ** 32 - 1;
  const places = new Uint32Array(sourceCount).fill(ABSENT);
  for (const [place, row] of sourceRows.entries()) places[row] = place;
  const renumber = (rows: Uint32Array, name: string): Uint32Array => {
    const kept = rows.map((row) => places[row]).filter((place) => place !== ABSENT);
    if (kept.length > 0) return kept;
    throw new FoldraceError('INVALID_DATA', `${name} has no row with a target.`);
  };
  return splits.map(({ train, test }, index) => ({
    train: renumber(train, `splits[${index}].train`),
    test: renumber(test, `splits[${index}].test`),
  }));
}

/** Splits of the labelled rows. */
export async function splitLabelled(
  labelled: Labelled,
  spec: SplitSpec | undefined,
  { seed = 0, signal }: Pick<ProblemOptions, 'seed' | 'signal'>,
  together?: Uint32Array,
): Promise<SplitPlan> {
  const { frame, sourceRows, sourceCount, target } = labelled;
  const renumbered = sourceRows && isOwnIndices(spec);
  const plan = await planSplits(spec, {
    rows: renumbered ? sourceCount : frame.rows,
    labels: target.values instanceof Int32Array ? target.values : undefined,
    classNames: target.classes.map(String),
    column: (name) => findColumn(frame, name, 'named in `splits`'),
    together,
    seed,
    signal,
  });
  return renumbered
    ? { ...plan, splits: fromSourceRows(plan.splits, sourceRows, sourceCount) }
    : plan;
}

/** The groups or times that the first of these splits to have any keeps to, or else the copies. */
export async function rowLink(
  { frame }: Labelled,
  specs: ({ method: string; column?: string } | undefined)[],
  copies: Uint32Array | undefined,
  signal?: AbortSignal,
): Promise<EngineData['link']> {
  const spec = specs.find(
    (each) => each?.method === 'group-kfold' || each?.method === 'time-series',
  );
  if (!spec) return copies && { by: 'group', ranks: (await rankKeys(copies, { signal })).rankOf };
  const by = spec.method === 'time-series' ? 'time' : 'group';
  if (spec.column === undefined) return { by, ranks: sequence(frame.rows) };
  const column = findColumn(frame, spec.column, 'named in `splits`');
  return { by, ranks: (await rankColumn(column, by, { signal })).rankOf };
}
