// From a dealt table to a `Table`. Classes, groups and counts are exact, and a sample comes to this process.
import { FoldraceError, type Warning } from '../../../core/errors';
import { invalidOption } from '../../../core/options';
import { counted, show } from '../../../core/text/show';
import { findColumn, findName, selectColumns } from '../../../data/columns';
import type { Frame } from '../../../data/frame';
import { type GroupLabel, groupRows } from '../../../data/groups';
import { isDeclared } from '../../../data/identity';
import { defaultPositive } from '../../../data/labels';
import { type TextCounts, textWarnings } from '../../../data/text-warnings';
import { targetValues } from '../../../model/evaluation/truth';
import { columnsToRead, type Labelled } from '../../../model/problem/problem';
import { missingTargetWarning, noTargetError } from '../../../model/problem/rows';
import { encodeTarget, type Target } from '../../../model/problem/target';
import { MAX_GROUPS } from '../../../search/by-group';
import type { Call } from '../../../search/call';
import type { CompareOptions } from '../../../search/options';
import { firstNotBelow } from '../../../splits/ranks';
import { sequence } from '../../../splits/rows';
import { type BucketSpec, bucketSpec, chooseBucketing } from './buckets';
import type { DealtTable, TableRequest } from './dealt-table';
import { bucketsEach, type Labelling } from './frames';
import type { Source } from './source';

/** With `by`, the groups together get up to this many samples' rows, and each gets at least so many. */
const GROUPED = { samples: 8, fewestRows: 100 };

/** What is known of all rows that have a target. Buckets are numbered through all groups of `by`. */
export interface Survey {
  dealt: DealtTable;
  call: Call;
  spec: BucketSpec;
  labelling: Labelling;
  /** What the buckets are, unless they are drawn by chance. */
  link?: 'group' | 'time';
  weight?: string;
  bucketsEach: number;
  /** For each bucket, the rows of each of `width` classes. */
  counts: Uint32Array;
  width: number;
  /** For each group, the share of its rows that is in the sample. */
  shares: number[];
  /** Those that do not depend on the features. */
  warnings: Warning[];
  digest: string;
}

/** The columns that a search reads. */
export function tableRequest({ reader: { names } }: Source, call: Call): TableRequest {
  const { options, dividers, implied } = call;
  const { roles, ...selection } = columnsToRead(options, dividers, implied);
  const exact = (name: string): string => names[findName(names, name, 'named in the options')];
  return {
    ...roles,
    target: names[findName(names, roles.target, 'the target')],
    columns: selectColumns(names, selection).map(({ name }) => name),
    groups: roles.groups.map(exact),
    times: roles.times.map(exact),
    seed: options.seed,
    signal: options.signal,
  };
}

function targetOf(
  table: DealtTable,
  options: CompareOptions,
  warnings: Warning[],
): Omit<Target, 'values'> {
  const {
    task,
    values: { column, counts, rows },
  } = table.target as NonNullable<DealtTable['target']>;
  const { name } = column;
  const missing = table.outline.rows - rows;
  if (rows === 0) throw noTargetError(name, missing);
  if (missing > 0) warnings.push(missingTargetWarning(name, missing));
  const { values, classes, positive } = encodeTarget(column, task, options.positive);
  const texts: TextCounts =
    column.type === 'text' ? column.levels.map((level, at) => [level, counts[at]]) : [];
  const isMeant = options.task !== undefined || isDeclared(options.read?.types, name);
  warnings.push(...textWarnings(name, texts, { isTarget: true, isMeant }));
  if (task === 'regression' || options.positive !== undefined) return { task, classes, positive };
  return {
    task,
    classes,
    positive: defaultPositive(
      classes,
      classes.map((_, k) => counts[values.indexOf(k)]),
    ),
  };
}

async function groupsOf(
  table: DealtTable,
  labelling: Labelling,
  by: string,
): Promise<Labelling['by']> {
  const { name } = table.column(by);
  if (name === labelling.target)
    throw invalidOption(`The target ${show(name)} cannot also be \`by\`.`);
  const [{ column, counts, rows }] = await table.distinct(labelling, {
    names: [name],
    most: MAX_GROUPS,
  });
  if (counts.length > MAX_GROUPS)
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      `${show(name)} has more than ${counted(MAX_GROUPS, 'group')}, which is the limit.`,
    );
  const groups: GroupLabel[] = groupRows(column).map(({ group }) => group);
  return {
    column: name,
    groups: counts.reduce((a, b) => a + b, 0) < rows ? [...groups, null] : groups,
  };
}

function toLabelled(
  frame: Frame,
  name: string,
  target: Omit<Target, 'values'>,
  warnings: Warning[],
): Labelled {
  const column = findColumn(frame, name, 'the target');
  const values = targetValues(target, column);
  return { frame, column, sourceCount: frame.rows, target: { ...target, values }, warnings };
}

/** Brings every row that has a target to this process. */
export async function gatherRows(dealt: DealtTable, { options }: Call): Promise<Labelled> {
  const warnings = [...dealt.outline.warnings];
  const target = targetOf(dealt, options, warnings);
  const labelling = dealt.target?.labelling as Labelling;
  const { frame } = await dealt.sample(labelling, { shares: [1] });
  return toLabelled(frame, labelling.target, target, warnings);
}

/** The survey, its buckets that have rows, and the sample. */
export async function surveyRows(dealt: DealtTable, call: Call) {
  const { by, weight } = call.options;
  const warnings = [...dealt.outline.warnings];
  const target = targetOf(dealt, call.options, warnings);
  const width = Math.max(target.classes.length, 1);
  let labelling = dealt.target?.labelling as Labelling;
  if (by !== undefined) labelling = { ...labelling, by: await groupsOf(dealt, labelling, by) };
  labelling = { ...labelling, bucketing: await chooseBucketing(dealt, labelling, width, call) };
  const task = 'executors/spark/partitions/survey-tasks#countBuckets';
  const counts = await dealt.workers.ask<Uint32Array>(task, labelling, target);
  const rowsIn = (first: number, buckets: number): number =>
    counts.subarray(first * width, (first + buckets) * width).reduce((a, b) => a + b, 0);

  const [groups, each] = [labelling.by?.groups.length ?? 1, bucketsEach(labelling)];
  const rowsEach = dealt.sampleRows * Math.min(1, GROUPED.samples / groups);
  const shares = Array.from({ length: groups }, (_, group) =>
    Math.min(1, Math.max(GROUPED.fewestRows, rowsEach) / rowsIn(group * each, each)),
  );
  const sample = await dealt.sample(labelling, { shares });
  const spec = bucketSpec(call);
  const survey: Survey = {
    dealt,
    call,
    spec,
    labelling,
    link: spec.method === 'time-series' ? 'time' : 'column' in spec ? 'group' : undefined,
    weight: weight === undefined ? undefined : dealt.column(weight).name,
    bucketsEach: each,
    counts,
    width,
    shares,
    warnings,
    digest: `${dealt.outline.rows} ${(await dealt.identify()).checksum}`,
  };
  const buckets = sequence(groups * each).filter((bucket) => rowsIn(bucket, 1) > 0);
  const sampled = sample.buckets.map((bucket) => firstNotBelow(buckets, bucket));
  const labelled = toLabelled(sample.frame, labelling.target, target, warnings);
  return { survey, selection: { buckets, sampled }, labelled };
}
