// From the caller's data and options to what the engine learns from.

import { FoldraceError, type Warning } from '../../core/errors';
import type { EngineData } from '../../core/native/engine';
import { invalidOption } from '../../core/options';
import { show } from '../../core/text/show';
import { findColumn, takeRows } from '../../data/columns';
import type { CellFormat, Column, Frame } from '../../data/frame';
import { isDeclared, loadWithRoles } from '../../data/identity';
import type { Label } from '../../data/labels';
import type { Data } from '../../data/load';
import type { ColumnType } from '../../data/options';
import { detectTask, type Task } from '../../data/task';
import { countTexts, textWarnings } from '../../data/text-warnings';
import type { SplitSpec } from '../../splits/spec';
import { encodeFeatures, type Feature } from './features';
import { identifierWarning } from './identifiers';
import type { ProblemOptions } from './options';
import { checkedWeights, emptyColumnWarning, isEmpty, labelledRows } from './rows';
import { encodeTarget, type Target } from './target';
import { featureOf, withoutNgrams } from './treatments';

/** What a model needs to know of the table that it was fitted on. */
export interface Schema {
  task: Task;
  target: string;
  targetType: ColumnType;
  /** How the target's cells were spelt. */
  targetReading?: CellFormat;
  /** Sorted; empty in regression. */
  classes: Label[];
  /** The index of the positive class, where there are two. */
  positive: number;
  features: Feature[];
}

/** The rows that have a target. */
export interface Labelled {
  frame: Frame;
  /** Each row's index in the caller's data, where some were left out. */
  sourceRows?: Uint32Array;
  /** How many rows the caller's data has. */
  sourceCount: number;
  column: Column;
  target: Target;
  warnings: Warning[];
}

export interface Problem extends Labelled {
  schema: Schema;
  data: EngineData;
  /** The columns that were offered as features, and are of no use. */
  unused: string[];
}

/** The options that may name a column to order the rows by. */
export interface Ordering {
  splits?: SplitSpec;
  holdout?: number | { time?: string };
}

/** Reads only these columns, and those that the options name. Unlike `features`, it leaves their use open. */
export interface Selection {
  columns?: readonly string[];
}

/** The columns that order the splits or the holdout. */
function timeColumns({ splits, holdout }: Ordering): string[] {
  const isByTime =
    typeof splits === 'object' && 'method' in splits && splits.method === 'time-series';
  return [isByTime && splits.column, typeof holdout === 'object' && holdout.time].filter(
    (name) => typeof name === 'string',
  );
}

/** Those of the columns that divide the rows which hold groups: a time is a quantity. */
export function groupColumns(dividers: (string | undefined)[], ordering: Ordering): string[] {
  const times = timeColumns(ordering);
  return dividers.filter((name): name is string => name !== undefined && !times.includes(name));
}

/** The columns that the options call for, with `others`, which divide the rows, and what they are for. */
export function columnsToRead(
  options: ProblemOptions & Ordering & Selection,
  others: string[],
  implied?: Task,
) {
  const { target, task, weight, features, ignore, columns = features } = options;
  const needed = [target, ...(weight === undefined ? [] : [weight]), ...others];
  if (features?.length === 0) throw invalidOption('The option `features` names no column.');
  if (ignore?.includes(target))
    throw invalidOption(`The target ${show(target)} is also in \`ignore\`.`);
  const groups = groupColumns(others, options);
  const times = others.filter((name) => !groups.includes(name));
  return {
    columns: columns && [...columns, ...needed],
    ignore: ignore?.filter((name) => !needed.includes(name)),
    roles: { target, task, implied, groups: groups.filter((name) => name !== weight), times },
  };
}

export function loadColumns(
  data: Data,
  options: ProblemOptions & Ordering,
  others: string[] = [],
  implied?: Task,
): Promise<Frame> {
  const { read, signal, threads } = options;
  const { roles, ...selection } = columnsToRead(options, others, implied);
  return loadWithRoles(data, { ...read, ...selection, signal, threads }, roles);
}

export async function labelRows(
  source: Frame,
  options: ProblemOptions,
  implied?: Task,
): Promise<Labelled> {
  const warnings = [...(source.warnings ?? [])];
  const sourceRows = labelledRows(findColumn(source, options.target, 'the target'), warnings);
  const frame = sourceRows ? await takeRows(source, sourceRows, options) : source;
  const column = findColumn(frame, options.target, 'the target');
  const task = options.task ?? detectTask(column, frame, implied);
  const target = encodeTarget(column, task, options.positive);
  const isMeant = options.task !== undefined || isDeclared(options.read?.types, column.name);
  warnings.push(...textWarnings(column.name, countTexts(column), { isTarget: true, isMeant }));
  return { frame, sourceRows, sourceCount: source.rows, column, target, warnings };
}

async function chooseFeatures(
  { frame, column: target }: Labelled,
  options: ProblemOptions & Ordering,
  reserved: string[],
  warnings: Warning[],
): Promise<{ features: Feature[]; unused: string[] }> {
  const { derive = true, treat = {}, signal, threads } = options;
  const ignored = new Set(options.ignore);
  const find = (name: string): Column => findColumn(frame, name, 'named in the options');
  const taken = new Set(reserved.map(find));
  const times = new Set(derive && !options.features ? timeColumns(options).map(find) : []);
  const named = options.features
    ?.filter((name) => !ignored.has(name))
    .map((name) => findColumn(frame, name, 'a feature'));
  if (named?.includes(target))
    throw invalidOption(`The target ${show(target.name)} cannot also be in \`features\`.`);
  const offered = new Set(
    named ??
      frame.columns.filter(
        (each) =>
          each !== target && (times.has(each) || !taken.has(each)) && !ignored.has(each.name),
      ),
  );
  for (const column of taken) {
    if (column !== target && !offered.has(column))
      warnings.push(...textWarnings(column.name, countTexts(column), { isMeant: true }));
  }
  // With nothing else to learn from, empty columns stay, and give a constant model.
  const hasValues = [...offered].some((column) => !isEmpty(column));
  const asked = new Map(
    Object.entries(treat).map(([name, treatment]) => {
      const column = findColumn(frame, name, 'named in `treat`');
      if (offered.has(column)) return [column, treatment];
      throw invalidOption(`\`treat\` names ${show(name)}, which is no feature.`);
    }),
  );
  const features: Feature[] = [];
  const unused: string[] = [];
  for (const column of offered) {
    const { name } = column;
    if (hasValues && isEmpty(column)) {
      warnings.push(emptyColumnWarning(name));
      unused.push(name);
      continue;
    }
    const found = await featureOf(column, {
      derive,
      asked: asked.get(column),
      isWanted: named !== undefined || asked.has(column),
      isTime: times.has(column),
      signal,
      threads,
    });
    const sign = typeof found === 'string' ? found : undefined;
    let feature = typeof found === 'string' ? undefined : found;
    if (feature?.parts) {
      features.push(feature);
      continue;
    }
    if (feature?.ngrams && options.exportable)
      feature = withoutNgrams(feature, asked.get(column), warnings);
    const isMeant = taken.has(column) || isDeclared(options.read?.types, name);
    // N-grams are in lower case, so other spellings of a text do no harm.
    const isLeftOut = !feature || feature.ngrams;
    warnings.push(...textWarnings(name, countTexts(column), { isMeant, isLeftOut }));
    if (sign) warnings.push(identifierWarning(name, sign, derive ? 'an identifier' : undefined));
    if (feature) features.push(feature);
    else unused.push(name);
  }
  return { features, unused };
}

/** `reserved` are columns that serve some other end, and so are no features unless named, or times. */
export async function poseProblem(
  labelled: Labelled,
  options: ProblemOptions & Ordering,
  reserved: string[] = [],
): Promise<Problem> {
  const { frame, column, target } = labelled;
  const { weight } = options;
  const weights =
    weight === undefined
      ? undefined
      : checkedWeights(findColumn(frame, weight, 'the weight'), labelled.sourceRows);
  const warnings = [...labelled.warnings];
  const { features, unused } = await chooseFeatures(
    labelled,
    options,
    weight === undefined ? reserved : [weight, ...reserved],
    warnings,
  );
  if (features.length === 0) {
    const reasons = warnings.map(({ message }) => ` ${message}`).join('');
    throw new FoldraceError('INVALID_DATA', `No column is left to learn from.${reasons}`);
  }
  const encoded = await encodeFeatures(features, frame, options);
  const { task, classes, positive, values } = target;
  return {
    ...labelled,
    warnings,
    unused,
    schema: {
      task,
      target: column.name,
      targetType: column.type,
      ...(column.reading && { targetReading: column.reading }),
      classes,
      positive,
      features,
    },
    data: { rows: frame.rows, features: encoded, classes: classes.length, target: values, weights },
  };
}

/** The classes and the positive one, as results show them. */
export function publicClasses({ classes, positive }: Schema): {
  classes: Label[] | null;
  positive: Label | null;
} {
  return {
    classes: classes.length > 0 ? [...classes] : null,
    positive: classes.length === 2 ? classes[positive] : null,
  };
}
