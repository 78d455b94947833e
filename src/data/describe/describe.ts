import { FoldraceError } from '../../core/errors';
import type { RunOptions } from '../../core/options';
import { show } from '../../core/text/show';
import { findColumn } from '../columns';
import type { Column, Frame } from '../frame';
import { labelOf } from '../groups';
import { isDeclared } from '../identity';
import { type Label, sortLabels } from '../labels';
import type { ReadOptions } from '../options';
import { detectTask, MAX_CLASSES, type Task } from '../task';
import { countTexts, type TextCounts, textWarnings } from '../text-warnings';
import type { ColumnDescription, DescriptionData, ValueCount } from './description';
import { type Profile, profileTable } from './native';

export const COMMONEST = 5;

function valueCounts(column: Column, { commonestKeys, commonestCounts }: Profile): ValueCount[] {
  return commonestKeys.map((key, index) => ({
    value: labelOf(column, key) as Label,
    count: commonestCounts[index],
  }));
}

function describeColumn(column: Column, profile: Profile, rows: number): ColumnDescription {
  const { name, type } = column;
  const { missing, distinct, mean, std, quartiles, histogram: counts, finiteRange } = profile;
  const common = {
    name,
    type,
    missing,
    distinct,
    duplicates: rows - missing - distinct,
    commonest: valueCounts(column, profile).slice(0, COMMONEST),
  };
  if (type === 'text') return common;
  const [min, q1, median, q3, max] = quartiles;
  return {
    ...common,
    mean,
    std,
    min,
    q1,
    median,
    q3,
    max,
    histogram: { from: finiteRange[0], to: finiteRange[1], counts },
  };
}

/** `counts` are of the commonest values, up to the most classes there may be. */
function classBalance(
  { name, distinct }: ColumnDescription,
  task: Task,
  counts: ValueCount[],
): DescriptionData['target'] {
  if (task === 'regression') return { name, task, classes: [] };
  if (distinct > MAX_CLASSES) {
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      `The target ${show(name)} has ${distinct} classes; the limit is ${MAX_CLASSES}.`,
    );
  }
  const present = counts.reduce((sum, { count }) => sum + count, 0);
  const byValue = new Map(
    counts.map(({ value, count }) => [value, { value, count, share: count / present }]),
  );
  return {
    name,
    task,
    classes: sortLabels(byValue.keys()).flatMap((value) => byValue.get(value) ?? []),
  };
}

interface Options {
  target?: string;
  task?: Task;
  read?: Pick<ReadOptions, 'types'>;
}

export interface Profiled {
  column: Column;
  profile: Profile;
  texts: TextCounts;
  /** Of the target. */
  task?: Task;
}

/** From the profiles of a table's columns, wherever its rows are. */
export function toDescription(
  { rows, duplicateRows, warnings }: Pick<DescriptionData, 'rows' | 'duplicateRows' | 'warnings'>,
  all: Profiled[],
  options: Options,
): DescriptionData {
  const columns = all.map(({ column, profile }) => describeColumn(column, profile, rows));
  const doubts = all.flatMap(({ column: { name }, texts, task }) => {
    const isTarget = task !== undefined;
    const isMeant =
      isDeclared(options.read?.types, name) || (isTarget && options.task === 'classification');
    return textWarnings(name, texts, { isTarget, isMeant });
  });
  const [target] = all.flatMap(({ column, profile, task }, at) =>
    task ? [classBalance(columns[at], task, valueCounts(column, profile))] : [],
  );
  return {
    rows,
    duplicateRows,
    columns,
    ...(target && { target }),
    warnings: [...warnings, ...doubts],
  };
}

export async function describeFrame(
  frame: Frame,
  options: RunOptions & Options,
): Promise<DescriptionData> {
  const { rows, warnings = [] } = frame;
  const target =
    options.target === undefined ? undefined : findColumn(frame, options.target, 'the target');
  const { profiles, duplicateRows } = await profileTable(
    {
      rows,
      features: frame.columns.map((column) =>
        column.type === 'text'
          ? { codes: column.codes, levels: column.levels.length }
          : { values: column.values },
      ),
      commonest: frame.columns.map((column) => (column === target ? MAX_CLASSES : COMMONEST)),
    },
    { signal: options.signal, threads: options.threads },
  );
  const all = frame.columns.map((column, at) => ({
    column,
    profile: profiles[at],
    texts: countTexts(column),
    task: column === target ? (options.task ?? detectTask(column, frame)) : undefined,
  }));
  return toDescription({ rows, duplicateRows, warnings }, all, options);
}
