// From a table to a search for each of its groups, and from the finished searches to the results.

import type { Warning } from '../core/errors';
import { gather, scatter, unionOf } from '../core/native/columns';
import { findColumn } from '../data/columns';
import { withSummaries } from '../model/drift/summary';
import type { Predictor } from '../model/predictor';
import { sequence } from '../splits/rows';
import { advance, failedGroupWarnings, type Grouped, mapGroups, valuesOf } from './by-group';
import type { Call } from './call';
import type { ComparisonData } from './comparison';
import { finalComparison } from './conclude';
import type { Evidence } from './evidence';
import { fitFinalModel } from './final-model';
import type { HoldoutPlan, Subsets } from './holdout';
import { checkBytes } from './limits/keep-within';
import { savedBytes } from './limits/measure';
import { recipeOf } from './record';
import { Search } from './search';
import type { Table } from './table';
import { type Findings, requireTwoClasses } from './training';

/** What a call found in each group. */
export interface Searched<Found = { comparison: ComparisonData }> {
  groups: Grouped<
    { findings: Found; search: Search } & Pick<Evidence, 'explained' | 'onHoldout'>
  >[];
  /** Those about the whole table. */
  warnings: Warning[];
}

export interface Trained extends Searched<Findings> {
  /** It has a model for each group that did not fail, in the same order. */
  predictor: Predictor;
}

export interface Plan<Result extends Searched> {
  /** The rows that are searched. */
  table: Table;
  searches: Grouped<Search>[];
  /** The work that follows the searches. `deadline` is by `performance.now()`. */
  finish(deadline: number): Promise<Result>;
}

export type Planner<Result extends Searched> = (table: Table, call: Call) => Promise<Plan<Result>>;

export const planComparison: Planner<Searched> = async (table, call) => {
  const searches = await advance(table.groups(), async (rows) =>
    Search.plan(rows ? await table.select(rows) : table, call),
  );
  const finish = async () => ({
    groups: await advance(searches, (search) => ({
      search,
      findings: { comparison: finalComparison(search) },
    })),
    warnings: table.sample.warnings,
  });
  return { table, searches, finish };
};

/** Sets rows aside, and plans a search on each group's training rows. */
export const planTraining: Planner<Trained> = async (whole, call) => {
  const { by, threshold } = call.options;
  requireTwoClasses(threshold, whole.sample.schema);
  const divided = await advance(whole.groups(), (rows) => whole.setAside(rows));
  const subsetsOf = new Map(divided.map(({ group, value }) => [group, value as Subsets]));
  // Even the choice of features, and their categories, come from the training rows alone.
  const trainRows = unionOf(valuesOf(divided).map(({ train }) => train));
  const table = await whole.pose(trainRows);
  const places = new Uint32Array(whole.rows);
  scatter(places, trainRows, sequence(trainRows.length));
  const searches = await advance(divided, async ({ train }, group) => {
    if (by === undefined) return Search.plan(table, call);
    return Search.plan(await table.select(gather(places, train)), {
      ...call,
      ...call.forGroup?.(group),
    });
  });

  async function finish(deadline: number): Promise<Trained> {
    const groups = await advance(
      searches,
      (search, group) =>
        fitFinalModel(whole, subsetsOf.get(group) as Subsets, search, deadline, searches.length),
      whole.lanes,
    );
    const { sample } = (call.holdout as HoldoutPlan).refit ? whole : table;
    const shared = { schema: await withSummaries(sample, call.options), recipe: recipeOf(call) };
    const parts = valuesOf(
      mapGroups(groups, ({ explained }, group) => ({ ...explained.predictor.parts[0], group })),
    );
    const { warnings } = table.sample;
    if (by === undefined) {
      const own = valuesOf(groups)[0].findings.comparison.warnings;
      return { groups, warnings, predictor: { ...shared, parts, warnings: own } };
    }
    const { name, type, reading = {} } = findColumn(sample.frame, by, 'named in `by`');
    const routed = {
      parts,
      by: { name, type, reading },
      warnings: [...warnings, ...failedGroupWarnings(groups)],
    };
    return { groups, warnings, predictor: { ...shared, ...routed } };
  }

  async function finishWithinLimits(deadline: number): Promise<Trained> {
    const trained = await finish(deadline);
    const { limited } = valuesOf(trained.groups)[0].findings;
    if (limited && by === undefined) limited.bytes = await savedBytes(trained.predictor);
    await checkBytes(trained.predictor, call);
    return trained;
  }
  return { table, searches, finish: finishWithinLimits };
};
