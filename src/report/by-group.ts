import type { Warning } from '../core/errors';
import { printable, show } from '../core/text/show';
import type { GroupLabel } from '../data/groups';
import { failedGroupWarnings, type Grouped, mapGroups } from '../search/by-group';
import type { ComparisonData } from '../search/comparison';
import { type Comparison, presentComparison } from './present';
import { withText } from './readable';

/** What `by` returns for each group: its fields, or why it has none. */
export type GroupResult<Fields> = {
  group: GroupLabel;
  rows: number;
  error?: string;
} & Partial<Fields>;

export interface ByGroup<Fields> {
  by: string;
  /** Each has `group` and `rows`, and then its own `comparison` and other findings, or an `error`. */
  groups: GroupResult<Fields>[];
  /** About the whole table. Each group's comparison has its own. */
  warnings: Warning[];
  toString(): string;
}

export function byGroup<Fields extends object>(
  by: string,
  results: Grouped<Fields>[],
  warnings: Warning[],
  text: (fields: Fields) => string,
): ByGroup<Fields> {
  const groups = results.map(
    ({ group, rows, value, error }) =>
      ({ group, rows, ...(error ? { error: error.message } : value) }) as GroupResult<Fields>,
  );
  const section = (each: Grouped<Fields>): string =>
    `── ${printable(by)} = ${show(each.group)} ──\n${each.error ? `Failed: ${each.error.message}` : text(each.value)}`;
  return withText({ by, groups, warnings: [...warnings, ...failedGroupWarnings(results)] }, () =>
    results.map(section).join('\n\n'),
  );
}

export type GroupedComparison = ByGroup<{ comparison: Comparison }>;

export function presentComparisons(
  by: string,
  groups: Grouped<ComparisonData>[],
  warnings: Warning[],
): GroupedComparison {
  const presented = mapGroups(groups, (data) => ({ comparison: presentComparison(data) }));
  return byGroup(by, presented, warnings, ({ comparison }) => String(comparison));
}
