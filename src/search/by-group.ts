// Work on each group of a table, where a failure in one group does not stop the others.

import { FoldraceError, type Warning } from '../core/errors';
import { invalidOption } from '../core/options';
import { counted, show } from '../core/text/show';
import { forEachConcurrently } from '../core/turns';
import { findColumn } from '../data/columns';
import { type GroupLabel, groupRows } from '../data/groups';
import type { Labelled } from '../model/problem/problem';

export const MAX_GROUPS = 10_000;
const GROUP_ERRORS = ['INVALID_DATA', 'INVALID_OPTION', 'FIT_FAILED'];

/** One group's work so far, or why it ended. */
export type Grouped<Value> = { group: GroupLabel; rows: number } & (
  | { value: Value; error?: undefined }
  | { value?: undefined; error: FoldraceError }
);

/** Without `by`, one group of all the rows, whose value is undefined. */
export function divideRows(
  labelled: Labelled,
  by: string | undefined,
): Grouped<Uint32Array | undefined>[] {
  if (by === undefined) return [{ group: null, rows: labelled.frame.rows, value: undefined }];
  const column = findColumn(labelled.frame, by, 'named in `by`');
  if (column === labelled.column)
    throw invalidOption(`The target ${show(column.name)} cannot also be \`by\`.`);
  const groups = groupRows(column);
  if (groups.length > MAX_GROUPS) {
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      `${show(column.name)} has ${counted(groups.length, 'group')}; the limit is ${counted(MAX_GROUPS, 'group')}.`,
    );
  }
  return groups.map(({ group, rows }) => ({ group, rows: rows.length, value: rows }));
}

export function valuesOf<Value>(groups: Grouped<Value>[]): Value[] {
  return groups.flatMap((each) => (each.error ? [] : [each.value]));
}

/** Converts each group's value. A group that failed stays as it is. */
export function mapGroups<From, To>(
  groups: Grouped<From>[],
  convert: (value: From, group: GroupLabel) => To,
): Grouped<To>[] {
  return groups.map((each) =>
    each.error ? each : { ...each, value: convert(each.value, each.group) },
  );
}

/** Takes each group that is still going one step on, `lanes` at a time. Fails where none is left. */
export async function advance<From, To>(
  groups: Grouped<From>[],
  step: (value: From, group: GroupLabel) => To | Promise<To>,
  lanes = 1,
): Promise<Grouped<To>[]> {
  const next = new Array<Grouped<To>>(groups.length);
  await forEachConcurrently(groups, lanes, async (item, index) => {
    const { group, rows } = item;
    try {
      next[index] = item.error ? item : { group, rows, value: await step(item.value, group) };
    } catch (error) {
      if (!(error instanceof FoldraceError && GROUP_ERRORS.includes(error.code))) throw error;
      next[index] = { group, rows, error };
    }
  });
  if (next.every(({ error }) => error)) throw next[0].error;
  return next;
}

export const failedGroupWarnings = (groups: Grouped<unknown>[]): Warning[] =>
  groups.flatMap(({ group, error }) =>
    error
      ? { code: 'GROUP_FAILED', message: `Left out the group ${show(group)}: ${error.message}` }
      : [],
  );
