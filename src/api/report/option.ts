// The `report` option. What builds the page is loaded only when it is asked for.

import { checkDestination } from '../../core/files/destination';
import type { ReportOptions } from '../../core/options';
import type { Data } from '../../data/load';
import { mapGroups, valuesOf } from '../../search/by-group';
import type { CompareOptions } from '../../search/options';
import type { Compared } from '../../search/plan';

export async function checkReportPath(data: Data, { report }: ReportOptions): Promise<void> {
  if (report !== undefined)
    await checkDestination('report', report, typeof data === 'string' ? { input: data } : {});
}

/** `started` is when the call began, by `performance.now()`. */
export async function reportIfAsked(
  data: Data,
  options: CompareOptions,
  { groups, problem }: Compared,
  started: number,
): Promise<void> {
  if (options.report === undefined) return;
  const { reportSearch } = await import('./content.js');
  const subjects = valuesOf(
    mapGroups(groups, ({ findings, search, final }, group) => ({
      ...findings,
      search,
      final,
      group,
    })),
  );
  const limit = 1000 * (options.timeLimit ?? Infinity);
  // Spark's start does not count against the limit, so there the report has its tenth from now.
  const deadline = options.executor ? performance.now() + limit / 10 : started + limit;
  subjects[0].comparison.warnings.push(
    ...(await reportSearch(options.report, data, options, subjects, deadline, problem)),
  );
}
