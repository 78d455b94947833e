// Puts new rows in a model's terms, and counts what does not fit. One row object is read by the
// same rules as a table, but without a frame or a job.

import type { Warning } from '../core/errors';
import { combine, gather, presentRows, summarize } from '../core/native/columns';
import { predictRow } from '../core/native/engine';
import type { RunOptions } from '../core/options';
import { arrayOf } from '../core/turns';
import { isCell, ValueReader } from '../data/cells';
import { findColumn, levelCounts } from '../data/columns';
import { convertColumn, dateUnitWarning, mapLevels, misfitError } from '../data/convert';
import {
  type Column,
  cellsOf,
  type Frame,
  type NumericColumn,
  type TextColumn,
} from '../data/frame';
import { type GroupLabel, labelOf } from '../data/groups';
import type { Label } from '../data/labels';
import { asRecord, keyFinder, textOf } from '../data/objects';
import type { Categories } from './categories';
import { type InputColumn, inputColumns, readingToUse } from './input-columns';
import {
  addColumn,
  addWarnings,
  type ColumnMismatches,
  columnWarning,
  type InputMismatches,
  rangeWarning,
} from './mismatches';
import { type Predictor, partOf } from './predictor';
import { codeOf, MAX_TEXT_LENGTH } from './problem/features';
import type { FormatOptions } from './problem/options';
import { hasMissing, isEmpty } from './problem/rows';

/** Each level as the category that it means. Unknown ones stay as they are. */
export async function respell(
  column: TextColumn,
  categories: Categories,
  run: RunOptions,
): Promise<TextColumn> {
  if (column.levels.every((level) => categories.has(level))) return column;
  return mapLevels(column, (level) => categories.resolve(level), run);
}

const isUnseen = ({ categories, isFreeText }: InputColumn, text: string): boolean =>
  !isFreeText && !categories?.has(text);

interface Conformed {
  column: Column;
  unknown: number;
  examples: string[];
}

function countUnknown(
  column: TextColumn,
  isUnknown: (level: string, code: number) => boolean,
): Omit<Conformed, 'column'> {
  if (!column.levels.some(isUnknown)) return { unknown: 0, examples: [] };
  const counts = levelCounts(column);
  let unknown = 0;
  const examples = column.levels.filter((level, code) => {
    const rows = isUnknown(level, code) ? counts[code] : 0;
    unknown += rows;
    return rows > 0;
  });
  return { unknown, examples };
}

async function conformColumn(
  input: InputColumn,
  given: Column,
  options: RunOptions & { read?: FormatOptions },
): Promise<Conformed> {
  if (input.categories) {
    const column = await respell(given as TextColumn, input.categories, options);
    return { column, ...countUnknown(column, (level) => isUnseen(input, level)) };
  }
  const type = input.type as NumericColumn['type'];
  if (given.type !== 'text') {
    const column = await convertColumn(given, type, { dateUnit: 'ms' }, options);
    return { column, unknown: 0, examples: [] };
  }
  // The caller asked for text, and so for the cells that are not of the type to be let through.
  const { name, codes, levels } = given;
  const reader = new ValueReader(type, readingToUse(input, options.read));
  const values = await arrayOf(levels.length, options.signal, (code) => reader.one(levels[code]));
  return {
    column: { name, type, values: gather(Float64Array.from(values, Number), codes) },
    ...countUnknown(given, (_, code) => values[code] === undefined),
  };
}

/** A number is far outside a range where it misses it by more than half of its width. */
const nearBounds = ([least, most]: number[]): number[] => [
  least - (most - least) / 2,
  most + (most - least) / 2,
];

function farOutside({ range }: InputColumn, column: Column): ColumnMismatches['far'] {
  if (!range || column.type === 'text' || range[0] === range[1]) return undefined;
  const [low, high] = nearBounds(range);
  const { present, min, max } = summarize(column.values);
  if (!(min < low || max > high)) return undefined;
  const near = summarize(
    combine(combine(column.values, 'gap', (low + high) / 2), '<=', (high - low) / 2),
  );
  return { rows: Math.max(1, present - near.sum), example: max > high ? max : min, range };
}

/** The frame was read with `inputOptions`. Its inputs get the model's types and spellings. */
export async function conform<Rows extends Frame>(
  predictor: Predictor,
  frame: Rows,
  mismatches: InputMismatches,
  options: RunOptions & { read?: FormatOptions },
): Promise<Rows> {
  const byName = new Map(frame.columns.map((column) => [column.name, column]));
  const inputs: Column[] = [];
  mismatches.rows += frame.rows;
  addWarnings(mismatches, frame.warnings);
  for (const input of inputColumns(predictor)) {
    const { name, type } = input;
    const given = byName.get(name) ?? findColumn(frame, name, 'a feature');
    const { column, unknown, examples } = await conformColumn(input, given, options);
    inputs.push(column);
    // Under the model's name, since two that differ only in letter case may share a column.
    if (given.name === name || column !== given) byName.set(name, { ...column, name });
    const hasValues = unknown > 0 || !isEmpty(column);
    addColumn(mismatches, name, {
      hasValues,
      unknown,
      examples,
      isText: type === 'text',
      far: farOutside(input, column),
    });
    const doubt = input.reading ? undefined : dateUnitWarning(given);
    if (doubt) addWarnings(mismatches, [doubt]);
  }
  // One complete column shows that no row is empty.
  if (inputs.every(hasMissing))
    mismatches.emptyRows += frame.rows - presentRows(inputs.map(cellsOf), frame.rows).length;
  return { ...frame, columns: [...byName.values()] };
}

export interface RowPrediction<Prediction extends Label = Label> {
  prediction: Prediction;
  /** In the order of the model's classes; empty in regression. */
  probabilities: number[];
  /** Of unseen categories, absent keys and numbers far outside the training range; there only if there are any. */
  warnings?: Warning[];
}

/** Of an unseen category; without one, of an absent key. */
function rowWarning(name: string, ...examples: string[]): Warning {
  const unknown = examples.length;
  const found = { hasValues: unknown > 0, unknown, examples, isText: true };
  return columnWarning(name, found, 1) as Warning;
}

/** Gives a number, a category, or undefined for a missing category. */
function cellReader(input: InputColumn): (cell: unknown) => number | string | undefined {
  const { name, type, categories } = input;
  const refuse = (cell: unknown): never => {
    throw misfitError(name, type, 0, cell, input.reading);
  };
  if (type === 'text') {
    return (cell) => {
      const text = isCell(cell) ? textOf(cell) : refuse(cell);
      return text === undefined ? text : categories?.resolve(text);
    };
  }
  const reader = new ValueReader(type, readingToUse(input));
  // Most cells are numbers that mean themselves, and a call of the engine for each would add up.
  const isPlain = type === 'number' && !reader.marksNumbers;
  return (cell) =>
    isPlain && typeof cell === 'number' ? cell : (reader.one(cell) ?? refuse(cell));
}

function groupOf({ name, type }: InputColumn, value?: number | string): GroupLabel {
  if (type === 'text') return value ?? null;
  // Adding zero makes -0 the group 0.
  return labelOf({ name, type, values: new Float64Array() }, (value as number) + 0);
}

/** Scores a row as `predict` would score a list of just that row. */
export function rowScorer(predictor: Predictor): (row: object) => RowPrediction {
  const { schema, by, parts } = predictor;
  const { features, classes, positive } = schema;
  // The features come first among the inputs.
  const inputs = inputColumns(predictor);
  const readers = inputs.map(cellReader);
  const keysOf = keyFinder(inputs.map(({ name }) => name));
  const router = inputs.findIndex(({ name }) => name === by?.name);
  const near = inputs.map(({ range }) => range && range[0] < range[1] && nearBounds(range));
  const values = new Float64Array(features.length);
  const out = new Float64Array(Math.max(classes.length, 1));

  return (given) => {
    const row = asRecord(given, 0);
    const keys = keysOf(row);
    // Read first: a getter that scores another row would write over `values`.
    const cells = keys.map((key) => (key === undefined ? null : row[key]));
    const warnings: Warning[] = [];
    let group: GroupLabel = null;
    let texts: [number, string][] | undefined;
    for (let at = 0; at < inputs.length; at++) {
      const input = inputs[at];
      const value = readers[at](cells[at]);
      if (keys[at] === undefined) warnings.push(rowWarning(input.name));
      if (at === router) group = groupOf(input, value);
      if (at >= features.length) break;
      values[at] = typeof value === 'number' ? value : codeOf(features[at], value ?? '');
      if (typeof value === 'number') {
        const [bounds, range] = [near[at], input.range as number[]];
        if (bounds && (value < bounds[0] || value > bounds[1]))
          warnings.push(...rangeWarning(input.name, { rows: 1, example: value, range }, 1));
        continue;
      }
      if (features[at].ngrams)
        texts = [...(texts ?? []), [at, value?.slice(0, MAX_TEXT_LENGTH) ?? '']];
      if (value !== undefined && values[at] < 0 && isUnseen(input, value))
        warnings.push(rowWarning(input.name, value));
    }
    const { engine, threshold } = by ? partOf(predictor, group) : parts[0];
    const decision = predictRow(engine, values, out, texts, positive, threshold);
    const result: RowPrediction = {
      prediction: classes.length === 0 ? out[0] : classes[decision],
      probabilities: classes.map((_, k) => out[k]),
    };
    if (warnings.length > 0) result.warnings = warnings;
    return result;
  };
}
