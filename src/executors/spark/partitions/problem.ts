// From a dealt table to what the engine learns from. Classes, groups and counts are exact. Features
// are chosen, treated and warned of by the same code as here, on a sample of the training rows.
import { FoldraceError, type Warning } from '../../../core/errors';
import { type DerivedColumn, planDerived } from '../../../core/native/engine';
import { chooseRows } from '../../../core/native/partitions';
import { invalidOption } from '../../../core/options';
import { counted, show } from '../../../core/text/show';
import { findColumn, findName, selectColumns } from '../../../data/columns';
import { type GroupLabel, groupRows } from '../../../data/groups';
import { isDeclared } from '../../../data/identity';
import { defaultPositive } from '../../../data/labels';
import { type TextCounts, textWarnings } from '../../../data/text-warnings';
import { targetValues } from '../../../model/evaluation/truth';
import { groupColumns, type Problem, poseProblem } from '../../../model/problem/problem';
import { missingTargetWarning, noTargetError } from '../../../model/problem/rows';
import { encodeTarget, type Target } from '../../../model/problem/target';
import { advance, type Grouped, MAX_GROUPS, valuesOf } from '../../../search/by-group';
import { copiesToKeepTogether, copyWarnings } from '../../../search/copies';
import { type CompareOptions, candidatesOf } from '../../../search/options';
import type { PartPlan } from '../../../search/parts';
import { leakWarnings } from '../../../search/search';
import type { Findings } from '../../../search/training';
import {
  type DividerSpec,
  type Division,
  divideRanks,
  rankingFor,
  rolesOf,
  rowsIn,
} from './divide';
import type { Learning } from './fit-tasks';
import type { Labelling } from './frames';
import type { Source } from './source';
import type { PartitionedTable, TableRequest } from './table';

const TASKS = 'executors/spark/partitions/survey-tasks';

export interface GroupPlan {
  /** The group's place. */
  group: number;
  division: Division;
  parts: Findings['parts'];
}

export interface PartitionedProblem {
  table: PartitionedTable;
  learning: Learning;
  /** Posed on the sample. Its warnings are about the whole table. */
  sample: Problem;
  derived: DerivedColumn[];
  groups: Grouped<GroupPlan>[];
}

const dividers = (options: CompareOptions, spec: DividerSpec): string[] =>
  ['column' in spec ? spec.column : undefined, options.by].filter((name) => name !== undefined);

/** The columns that a search reads. */
export function tableRequest(
  { reader: { names } }: Source,
  options: CompareOptions,
  spec: DividerSpec,
): TableRequest {
  const { weight, features, ignore, task, seed, signal } = options;
  const exact = (name: string, role = 'named in the options'): string =>
    names[findName(names, name, role)];
  const target = exact(options.target, 'the target');
  if (features?.length === 0) throw invalidOption('The option `features` names no column.');
  if (ignore?.includes(options.target))
    throw invalidOption(`The target ${show(target)} is also in \`ignore\`.`);
  const needed = [
    target,
    ...(weight === undefined ? [] : [weight]),
    ...dividers(options, spec),
  ].map((name) => exact(name));
  const columns = selectColumns(names, {
    columns: features && [...features, ...needed],
    ignore: ignore?.filter((name) => !needed.includes(exact(name))),
  }).map(({ name }) => name);
  const groups = groupColumns(dividers(options, spec), { splits: spec }).map((name) => exact(name));
  const times = dividers(options, spec)
    .map((name) => exact(name))
    .filter((name) => !groups.includes(name));
  const { implied } = candidatesOf(options);
  return { columns, target, task, implied, groups, times, seed, signal };
}

async function targetOf(
  table: PartitionedTable,
  options: CompareOptions,
  warnings: Warning[],
): Promise<Omit<Target, 'values'>> {
  const {
    task,
    values: { column, counts, rows },
  } = table.target as NonNullable<PartitionedTable['target']>;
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
  table: PartitionedTable,
  labelling: Labelling,
  by: string,
): Promise<Labelling['by']> {
  const { name } = table.column(by);
  if (name === labelling.target)
    throw invalidOption(`The target ${show(name)} cannot also be \`by\`.`);
  const { column, counts, rows } = await table.distinct(labelling, name, MAX_GROUPS);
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

async function planGroups(
  table: PartitionedTable,
  labelling: Labelling,
  target: Omit<Target, 'values'>,
  spec: DividerSpec,
  plan: PartPlan,
): Promise<Grouped<GroupPlan>[]> {
  const counts = await table.workers.ask<Uint32Array[]>(
    `${TASKS}#countRanks`,
    labelling,
    (labelling.ranking?.starts.length ?? 0) + 1,
  );
  const divided = await advance(
    counts.map((own, group) => ({
      group: labelling.by?.groups[group] ?? null,
      rows: own.reduce((a, b) => a + b, 0),
      value: group,
    })),
    async (group) => ({
      group,
      division: await divideRanks(counts[group], spec, plan, labelling.seed),
    }),
  );
  const names = ['train', 'validation', 'holdout'] as const;
  const parts = divided.map(({ value }) =>
    value ? names.map((name) => rolesOf(value.division, value.division[name])) : [],
  );
  const classes = target.classes.length;
  const byClass =
    classes > 0
      ? await table.workers.ask<Uint32Array[]>(`${TASKS}#countClasses`, labelling, {
          schema: target,
          parts,
        })
      : [];
  return advance(divided, ({ group, division }) => {
    const [train, validation, holdout] = names.map((name, at) => ({
      rows: rowsIn(division, division[name]),
      classCounts: [...(byClass[group]?.subarray(at * classes, (at + 1) * classes) ?? [])],
    }));
    return { group, division, parts: { train, validation, holdout } };
  });
}

export async function posePartitioned(
  table: PartitionedTable,
  options: CompareOptions,
  spec: DividerSpec,
  plan: PartPlan,
): Promise<PartitionedProblem> {
  const warnings = [...table.outline.warnings];
  const target = await targetOf(table, options, warnings);
  let labelling = table.target?.labelling as Labelling;
  if (options.by !== undefined)
    labelling = { ...labelling, by: await groupsOf(table, labelling, options.by) };
  labelling = { ...labelling, ranking: await rankingFor(table, labelling, spec, plan) };
  const groups = await planGroups(table, labelling, target, spec, plan);

  const roles = groups.map(({ value }) =>
    value ? rolesOf(value.division, value.division.train) : new Uint8Array(),
  );
  const share = table.sampleShare(
    valuesOf(groups).reduce((sum, { parts }) => sum + parts.train.rows, 0),
  );
  const { frame, keys, ranks } = await table.sample(labelling, { share, roles });
  const column = findColumn(frame, labelling.target, 'the target');
  const values = targetValues(target, column);
  const labelled = {
    frame,
    column,
    sourceCount: frame.rows,
    target: { ...target, values },
    warnings,
  };
  const sample = await poseProblem(labelled, options, dividers(options, spec));
  const { schema, data } = sample;
  if (options.by === undefined) {
    const [{ division }] = valuesOf(groups);
    const rowsOf = (part: number[]): Uint32Array =>
      chooseRows(keys, 1, ranks, rolesOf(division, part));
    const splits = division.splits.map(({ train, test }) => ({
      train: rowsOf(train),
      test: rowsOf(test),
    }));
    const copies = await copiesToKeepTogether(sample, { ...options, splits: spec });
    sample.warnings.push(
      ...(await leakWarnings(sample, options)),
      ...(copies ? copyWarnings(copies, splits) : []),
    );
  }
  const link =
    'column' in spec
      ? ({ 'group-kfold': 'group', 'time-series': 'time' } as const)[spec.method]
      : undefined;
  const weight = options.weight === undefined ? undefined : table.column(options.weight).name;
  const derived = await planDerived({ data, seed: labelling.seed }, { signal: options.signal });
  const isSampled = link !== undefined && share < 1;
  return {
    table,
    sample,
    groups,
    learning: { ...labelling, schema, weight, link },
    derived: derived.filter(
      ({ source, kind }) =>
        !isSampled ||
        kind === 'calendar' ||
        ['calendar', 'time'].includes(schema.features[source].derive ?? ''),
    ),
  };
}
