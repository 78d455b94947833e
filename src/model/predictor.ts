// What a model is made of, and how it is applied to a frame.

import { FoldraceError, type Warning } from '../core/errors';
import { type EngineModel, predict } from '../core/native/engine';
import type { RunOptions } from '../core/options';
import { show, showList } from '../core/text/show';
import { findColumn, takeRows } from '../data/columns';
import type { CellFormat, Frame } from '../data/frame';
import { type GroupLabel, groupRows } from '../data/groups';
import type { ColumnType } from '../data/options';
import { Pacer } from '../data/pace';
import type { MetricName } from '../metrics/catalog';
import { encodeFeatures } from './problem/features';
import type { Schema } from './problem/problem';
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

/** The model of one group, or of all rows. */
export interface GroupModel {
  engine: EngineModel;
  candidate: Candidate;
  /** The positive class is predicted from this probability up. Null means the likeliest class. */
  threshold: number | null;
  /** Null where the predictor has no `by`. */
  group: GroupLabel;
  scores?: ModelScores;
}

export interface Predictor {
  /** Shared by all of the parts. */
  schema: Schema;
  /** The column that routes each row to its part. Without it there is one part. */
  by?: { name: string; type: ColumnType; reading?: CellFormat };
  parts: GroupModel[];
  warnings: Warning[];
}

export interface Predicted {
  /** Row-major: a probability for each class, or one value a row. */
  values: Float64Array;
  /** The index of each row's predicted class; empty in regression. */
  decisions: Int32Array;
}

/** The class predicted by the probabilities that begin at `first`. */
export function decide(
  { classes, positive }: Schema,
  threshold: number | null,
  values: Float64Array,
  first: number,
): number {
  if (threshold !== null) return values[first + positive] >= threshold ? positive : 1 - positive;
  let best = 0;
  for (let k = 1; k < classes.length; k++) if (values[first + k] > values[first + best]) best = k;
  return best;
}

const partsByGroup = new WeakMap<Predictor, Map<GroupLabel, GroupModel>>();

export function partOf(predictor: Predictor, group: GroupLabel): GroupModel {
  const { parts, by } = predictor;
  if (!partsByGroup.has(predictor))
    partsByGroup.set(predictor, new Map(parts.map((part) => [part.group, part])));
  const part = partsByGroup.get(predictor)?.get(group);
  if (part) return part;
  throw new FoldraceError(
    'INVALID_DATA',
    `There is no model for the group ${show(group)} of ${show(by?.name)}. The groups are ${showList(parts.map((each) => each.group))}.`,
  );
}

/** Gives some rows of a frame to the parts that they belong to. `rows` is absent where one has all. */
export function route(
  predictor: Predictor,
  frame: Frame,
): { part: GroupModel; rows?: Uint32Array }[] {
  if (!predictor.by) return [{ part: predictor.parts[0] }];
  const groups = groupRows(findColumn(frame, predictor.by.name, 'the group'));
  return groups.map(({ group, rows }) => ({ part: partOf(predictor, group), rows }));
}

/** Runs one of the engine's jobs on each row's part. Its results, row-major, are in the frame's order. */
export async function applyParts(
  predictor: Predictor,
  frame: Frame,
  job: typeof predict,
  { signal, threads }: RunOptions,
  routes = route(predictor, frame),
): Promise<Float64Array> {
  const pacer = new Pacer(signal);
  let all = new Float64Array();
  for (const { part, rows } of routes) {
    const own = rows ? takeRows(frame, rows) : frame;
    const data = {
      rows: own.rows,
      features: await encodeFeatures(predictor.schema.features, own, pacer),
    };
    const values = await job({ model: part.engine, data }, { signal, threads });
    if (!rows) return values;
    const width = values.length / rows.length;
    if (all.length === 0) all = new Float64Array(frame.rows * width);
    for (let at = 0; at < values.length; at++)
      all[rows[Math.floor(at / width)] * width + (at % width)] = values[at];
  }
  return all;
}

/** The frame's columns have the predictor's types and spellings, as `conform` gives them. */
export async function predictFrame(
  predictor: Predictor,
  frame: Frame,
  options: RunOptions,
): Promise<Predicted> {
  const { schema } = predictor;
  const routes = route(predictor, frame);
  const values = await applyParts(predictor, frame, predict, options, routes);
  const width = schema.classes.length;
  const decisions = new Int32Array(width > 0 ? frame.rows : 0);
  const pacer = new Pacer(options.signal);
  for (const { part, rows } of width > 0 ? routes : []) {
    await pacer.each(rows?.length ?? frame.rows, (begin, end) => {
      for (let at = begin; at < end; at++) {
        const row = rows ? rows[at] : at;
        decisions[row] = decide(schema, part.threshold, values, row * width);
      }
    });
  }
  return { values, decisions };
}
