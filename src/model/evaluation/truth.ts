// Reads what labelled rows really are, in a fitted model's terms.

import { FoldraceError, type Warning } from '../../core/errors';
import { gather } from '../../core/native/columns';
import type { Rules } from '../../core/options';
import { didYouMean } from '../../core/text/nearest';
import { show, showList } from '../../core/text/show';
import { findColumn, takeCells, takeRows } from '../../data/columns';
import { convertColumn } from '../../data/convert';
import type { Column, Frame } from '../../data/frame';
import { sortLabels } from '../../data/labels';
import { type Data, readFrame } from '../../data/load';
import type { BatchOptions } from '../../data/options';
import type { Truth } from '../../metrics/score';
import { Categories } from '../categories';
import { conform, respell } from '../conform';
import { type InputColumn, readingToUse, targetInput } from '../input-columns';
import { inputNames, inputOptions, PREDICT_RULES, type PredictOptions } from '../inputs';
import type { InputMismatches } from '../mismatches';
import type { Predictor } from '../predictor';
import { PROBLEM_RULES } from '../problem/options';
import type { Schema } from '../problem/problem';
import { checkedWeights, labelledRows } from '../problem/rows';
import { distinctLabels, finiteValues } from '../problem/target';

export interface LabelledOptions extends PredictOptions {
  /** A column of row weights. */
  weight?: string;
  /** Seeds the resamples or the shuffles (0). */
  seed?: number;
}

export const LABELLED_RULES: Rules<LabelledOptions> = {
  ...PREDICT_RULES,
  weight: PROBLEM_RULES.weight,
  seed: PROBLEM_RULES.seed,
};

/** Indices into the schema's classes, or values; and the rows' weights. */
export type Actual = Pick<Truth, 'target' | 'weights'>;

export const actualAt = ({ target, weights }: Actual, rows: Uint32Array): Actual => ({
  target: gather(target, rows),
  weights: weights && gather(weights, rows),
});

/** The columns that say which rows belong together. */
type ClusterOptions = { group?: string; time?: string | true; by?: string };

/** The predictor's inputs, the target, the weights, and the groups or times. */
export function labelledColumns(
  predictor: Predictor,
  options: LabelledOptions & ClusterOptions,
): BatchOptions {
  const { weight, group, time, by, read } = options;
  const target = targetInput(predictor);
  const others: InputColumn[] = weight === undefined ? [] : [{ name: weight, type: 'number' }];
  const all = inputOptions(predictor, options, [...others, target]);
  const { [target.name]: _, ...types } = all.types ?? {};
  // Other classes are left to detection, so that a stray word is reported as a label.
  const isKnown = predictor.schema.task === 'regression' || target.type === 'text';
  const columns = all.columns ?? [];
  const extra = [...new Set([group, time, by])].filter(
    (name): name is string => typeof name === 'string' && !columns.includes(name),
  );
  const given = Object.entries(read?.types ?? {}).filter(([name]) => extra.includes(name));
  return {
    ...all,
    columns: [...columns, ...extra],
    types: {
      ...Object.fromEntries(given),
      ...types,
      ...(isKnown && { [target.name]: target.type }),
    },
  };
}

export function loadLabelled(
  predictor: Predictor,
  data: Data,
  options: LabelledOptions & ClusterOptions,
): Promise<Frame> {
  return readFrame(data, labelledColumns(predictor, options), inputNames(predictor));
}

/** In the model's type, if it can be. */
export async function targetColumn(
  predictor: Predictor,
  frame: Frame,
  options: LabelledOptions,
): Promise<Column> {
  const target = targetInput(predictor);
  const column = findColumn(frame, target.name, 'the target');
  if (column.type === 'text' && target.categories)
    return respell(column, target.categories, options);
  const reading = readingToUse(target, options.read);
  try {
    return await convertColumn(column, target.type, reading, options);
  } catch (error) {
    if (error instanceof FoldraceError && error.code === 'INVALID_DATA') return column;
    throw error;
  }
}

function classIndices({ classes }: Pick<Schema, 'classes'>, column: Column): Int32Array {
  const { labels, codes } = distinctLabels(column);
  const spellings = classes.map(String);
  const known = new Categories(spellings);
  const indices = labels
    .map(String)
    .map((label) => spellings.indexOf(known.has(label) ? label : (known.alike(label) ?? label)));
  const unknown = sortLabels(labels.filter((_, code) => indices[code] < 0));
  if (unknown.length === 0) return gather(Int32Array.from(indices), codes);
  const hints = unknown.slice(0, 3).map((label) => {
    const hint = didYouMean(String(label), spellings);
    return hint && ` For ${show(label)}, d${hint.slice(2)}`;
  });
  throw new FoldraceError(
    'INVALID_DATA',
    `The target ${show(column.name)} holds labels that the model does not know: ${showList(unknown)}. Its classes are ${showList(classes)}.${hints.join('')}`,
  );
}

/** The column has no missing values. */
export function targetValues(
  schema: Pick<Schema, 'task' | 'classes'>,
  column: Column,
): Actual['target'] {
  return schema.task === 'regression' ? finiteValues(column) : classIndices(schema, column);
}

/** The rows that have a target, as given (`labelled`) and in the model's terms, and what they are. */
export async function readActual(
  predictor: Predictor,
  source: Frame,
  mismatches: InputMismatches,
  options: LabelledOptions,
): Promise<{ labelled: Frame; frame: Frame; actual: Actual; warnings: Warning[] }> {
  const { schema } = predictor;
  const { weight } = options;
  const warnings: Warning[] = [];
  const whole = await targetColumn(predictor, source, options);
  const kept = labelledRows(whole, warnings);
  const frame = kept ? { ...source, ...(await takeRows(source, kept, options)) } : source;
  const column = kept ? takeCells(whole, kept) : whole;
  const target = targetValues(schema, column);
  const weights =
    weight === undefined
      ? undefined
      : checkedWeights(findColumn(frame, weight, 'the weight'), kept);
  return {
    labelled: frame,
    frame: await conform(predictor, frame, mismatches, options),
    actual: { target, weights },
    warnings,
  };
}
