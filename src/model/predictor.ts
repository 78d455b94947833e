// What a model is made of, and how it is applied to a frame.

import { FoldraceError, type Warning } from '../core/errors';
import { decideClasses, gather, matrixRows, scatter } from '../core/native/columns';
import { type EngineFeatures, type EngineModel, predict } from '../core/native/engine';
import { invalidOption, type RunOptions } from '../core/options';
import { show, showList } from '../core/text/show';
import { arrayOf } from '../core/turns';
import { findColumn, findName, takeRows } from '../data/columns';
import type { CellFormat, Frame } from '../data/frame';
import { type GroupLabel, groupRows } from '../data/groups';
import type { Label } from '../data/labels';
import type { ColumnType } from '../data/options';
import type { MetricName } from '../metrics/catalog';
import { encodeFeatures } from './problem/features';
import type { Schema } from './problem/problem';
import type { Recipe } from './recipe';
import type { Candidate } from './specs/candidates';

/** What `train` measured. A score that was undefined is absent. */
export interface ModelScores {
  /** The one that chose the model. */
  metric: MetricName;
  /** Means over the folds. */
  crossValidated: Partial<Record<MetricName, number>>;
  /** Of the same settings, fitted without the holdout. Empty where there was none. */
  holdout: Partial<Record<MetricName, number>>;
}

/** How wrong a model was on rows that it had not seen. */
export interface Calibration {
  /** Evenly spaced quantiles, ascending: of the true class's probability, or of the errors in units of the spread. */
  scores: number[];
  /** Predicts the size of a row's error. Without it the unit is 1. */
  spread?: EngineModel;
  /** Whether no training target was negative. */
  isNonNegative?: boolean;
}

/** The model of one group, or of all rows. */
export interface GroupModel {
  engine: EngineModel;
  candidate: Candidate;
  /** The positive class is predicted from this probability up. Null means the likeliest class. */
  threshold: number | null;
  /** Null where the predictor has no `by`. */
  group: GroupLabel;
  scores?: ModelScores;
  calibration?: Calibration;
  /** What to predict without any feature: the training rows' mean, or each class's share of them. */
  naive?: number[];
}

export interface Predictor {
  /** Shared by all of the parts. */
  schema: Schema;
  /** The column that routes each row to its part. Without it there is one part. */
  by?: { name: string; type: ColumnType; reading?: CellFormat };
  parts: GroupModel[];
  warnings: Warning[];
  recipe?: Recipe;
  /** Of a forecaster: what it keeps besides this model of windows. */
  forecast?: unknown;
  /** Of a model with several targets: those after the first. */
  others?: Predictor[];
}

const byTarget = new WeakMap<Predictor, Predictor[]>();

/** A predictor for each target. */
export function targetsOf(predictor: Predictor): Predictor[] {
  const { others, ...first } = predictor;
  if (!others) return [predictor];
  if (!byTarget.has(predictor)) byTarget.set(predictor, [first, ...others]);
  return byTarget.get(predictor) as Predictor[];
}

export const joinTargets = ([first, ...others]: Predictor[]): Predictor => ({ ...first, others });

/** The model of one target, which need not be named where there is no other. */
export function soleTarget(predictor: Predictor, name?: string): Predictor {
  const all = targetsOf(predictor);
  const names = all.map(({ schema }) => schema.target);
  if (name !== undefined) return all[findName(names, name, 'a target of the model')];
  if (all.length === 1) return all[0];
  throw invalidOption(
    `The model predicts ${showList(names)}. This needs one of them as \`target\`.`,
  );
}

export interface Predicted {
  /** Row-major: a probability for each class, or one value a row. */
  values: Float64Array;
  /** The index of each row's predicted class; empty in regression. */
  decisions: Int32Array;
}

export const predictedAt = (
  { classes }: Schema,
  { values, decisions }: Predicted,
  rows: Uint32Array,
): Predicted => ({
  values: matrixRows(values, Math.max(classes.length, 1), rows),
  decisions: classes.length > 0 ? gather(decisions, rows) : decisions,
});

const partsByGroup = new WeakMap<Predictor, Map<GroupLabel, GroupModel>>();

export function partOf(predictor: Predictor, group: GroupLabel): GroupModel {
  const { parts, by } = predictor;
  if (!partsByGroup.has(predictor))
    partsByGroup.set(predictor, new Map(parts.map((part) => [part.group, part])));
  const part = partsByGroup.get(predictor)?.get(group);
  if (part) return part;
  throw new FoldraceError(
    'INVALID_DATA',
    `There is no model for the group ${show(group)} of ${show(by?.name)}: it is new, or had too few rows to train on. Leave its rows out, or train without \`by\`. The groups are ${showList(parts.map((each) => each.group))}.`,
  );
}

/** The rows of a frame that belong to one part, as the engine takes them. */
export interface Routed {
  part: GroupModel;
  /** Where they are in the frame. Absent where one part has all. */
  rows?: Uint32Array;
  data: EngineFeatures;
}

/** The frame's columns have the predictor's types and spellings, as `conform` gives them. */
export async function route(
  predictor: Predictor,
  frame: Frame,
  run: RunOptions,
): Promise<Routed[]> {
  const { schema, by, parts } = predictor;
  const encode = async (own: Frame): Promise<EngineFeatures> => ({
    rows: own.rows,
    features: await encodeFeatures(schema.features, own, run),
  });
  if (!by) return [{ part: parts[0], data: await encode(frame) }];
  const routed: Routed[] = [];
  for (const { group, rows } of groupRows(findColumn(frame, by.name, 'the group')))
    routed.push({
      part: partOf(predictor, group),
      rows,
      data: await encode(await takeRows(frame, rows, run)),
    });
  return routed;
}

/** One part's rows of a row-major result for the whole frame. */
export const rowsOfPart = ({ rows }: Routed, values: Float64Array, width: number): Float64Array =>
  rows ? matrixRows(values, width, rows) : values;

/** The parts' row-major results, in the order of the frame that was routed. */
export function joinResults<Values extends Float64Array | Int32Array>(
  Kind: new (length: number) => Values,
  routed: Routed[],
  results: Values[],
): Values {
  if (routed.length === 1) return results[0];
  const all = new Kind(results.reduce((sum, own) => sum + own.length, 0));
  for (const [at, { rows }] of routed.entries()) scatter(all, rows as Uint32Array, results[at]);
  return all;
}

async function runParts(
  routed: Routed[],
  job: typeof predict,
  { signal, threads }: RunOptions,
): Promise<Float64Array[]> {
  const results: Float64Array[] = [];
  for (const { part, data } of routed)
    results.push(await job({ model: part.engine, data }, { signal, threads }));
  return results;
}

/** Runs one of the engine's jobs on each row's part. */
export async function applyParts(
  predictor: Predictor,
  frame: Frame,
  job: typeof predict,
  run: RunOptions,
): Promise<Float64Array> {
  const routed = await route(predictor, frame, run);
  return joinResults(Float64Array, routed, await runParts(routed, job, run));
}

export async function predictRouted(
  { classes, positive }: Schema,
  routed: Routed[],
  run: RunOptions,
): Promise<Predicted> {
  const values = await runParts(routed, predict, run);
  const decisions = routed.map(({ part }, at) =>
    decideClasses(values[at], classes.length, positive, part.threshold),
  );
  return {
    values: joinResults(Float64Array, routed, values),
    decisions: joinResults(Int32Array, routed, decisions),
  };
}

export async function predictFrame(
  predictor: Predictor,
  frame: Frame,
  run: RunOptions,
): Promise<Predicted> {
  return predictRouted(predictor.schema, await route(predictor, frame, run), run);
}

/** A label, or a number, for each row. */
export async function predictLabels(
  predictor: Predictor,
  frame: Frame,
  run: RunOptions,
): Promise<Label[]> {
  const { values, decisions } = await predictFrame(predictor, frame, run);
  const { classes } = predictor.schema;
  if (classes.length === 0) return arrayOf(values.length, run.signal, (row) => values[row]);
  return arrayOf(decisions.length, run.signal, (row) => classes[decisions[row]]);
}
