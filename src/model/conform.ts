// Puts new rows in a model's terms, and counts what does not fit.
import { findColumn } from '../data/columns';
import { convertColumn, expandLevels, mapLevels } from '../data/convert';
import type { Column, Frame, NumericColumn, TextColumn } from '../data/frame';
import { Pacer } from '../data/pace';
import { dateUnitWarning, valueReader } from '../data/values';
import type { Categories } from './categories';
import { type InputColumn, inputColumns, readingToUse } from './input-columns';
import type { PredictOptions } from './inputs';
import { addColumn, addWarnings, type InputMismatches } from './mismatches';
import type { Predictor } from './predictor';
import { hasMissing, isEmpty, isMissing } from './problem/rows';

/** Each level as the category that it means. Unknown ones stay as they are. */
export async function respell(
  column: TextColumn,
  categories: Categories,
  pacer: Pacer,
): Promise<TextColumn> {
  if (column.levels.every((level) => categories.has(level))) return column;
  return mapLevels(column, (level) => categories.resolve(level), pacer);
}

interface Conformed {
  column: Column;
  unknown: number;
  examples: string[];
}

async function countUnknown(
  { codes, levels }: TextColumn,
  isUnknown: (level: string, code: number) => boolean,
  pacer: Pacer,
): Promise<Omit<Conformed, 'column'>> {
  if (!levels.some(isUnknown)) return { unknown: 0, examples: [] };
  const counts = new Uint32Array(levels.length + 1);
  await pacer.each(codes.length, (begin, end) => {
    for (let row = begin; row < end; row++) counts[codes[row] + 1]++;
  });
  let unknown = 0;
  const examples = levels.filter((level, code) => {
    const rows = isUnknown(level, code) ? counts[code + 1] : 0;
    unknown += rows;
    return rows > 0;
  });
  return { unknown, examples };
}

async function conformColumn(
  input: InputColumn,
  given: Column,
  { read }: PredictOptions,
  pacer: Pacer,
): Promise<Conformed> {
  const { categories } = input;
  if (categories) {
    const column = await respell(given as TextColumn, categories, pacer);
    const isUnknown = (level: string): boolean => !input.isFreeText && !categories.has(level);
    return { column, ...(await countUnknown(column, isUnknown, pacer)) };
  }
  const type = input.type as NumericColumn['type'];
  if (given.type !== 'text') {
    const column = await convertColumn(given, type, { dateUnit: 'ms' }, pacer);
    return { column, unknown: 0, examples: [] };
  }
  // The caller asked for text, and so for the cells that are not of the type to be let through.
  const reader = valueReader(type, readingToUse(input, read));
  const values = given.levels.map(reader.text);
  return {
    column: await expandLevels(given, type, Float64Array.from(values, Number), pacer),
    ...(await countUnknown(given, (_, code) => values[code] === undefined, pacer)),
  };
}

async function countEmptyRows(inputs: Column[], rows: number, pacer: Pacer): Promise<number> {
  // One complete column settles it.
  if (!inputs.every(hasMissing)) return 0;
  let empty = 0;
  await pacer.each(rows, (begin, end) => {
    for (let row = begin; row < end; row++) {
      let missing = 0;
      while (missing < inputs.length && isMissing(inputs[missing], row)) missing++;
      if (missing === inputs.length) empty++;
    }
  });
  return empty;
}

/** The frame was read with `inputOptions`. Its inputs get the model's types and spellings. */
export async function conform<Rows extends Frame>(
  predictor: Predictor,
  frame: Rows,
  mismatches: InputMismatches,
  options: PredictOptions,
): Promise<Rows> {
  const pacer = new Pacer(options.signal);
  const byName = new Map(frame.columns.map((column) => [column.name, column]));
  mismatches.rows += frame.rows;
  addWarnings(mismatches, frame.warnings);
  for (const input of inputColumns(predictor)) {
    const { name, type } = input;
    const given = byName.get(name) ?? findColumn(frame, name, 'a feature');
    const { column, unknown, examples } = await conformColumn(input, given, options, pacer);
    // Under the model's name, since two that differ only in letter case may share a column.
    if (given.name === name || column !== given) byName.set(name, { ...column, name });
    const isText = type === 'text';
    addColumn(mismatches, name, {
      hasValues: unknown > 0 || !isEmpty(column),
      unknown,
      examples,
      isText,
    });
    const doubt = input.reading ? undefined : dateUnitWarning(given);
    if (doubt) addWarnings(mismatches, [doubt]);
  }
  const inputs = inputColumns(predictor).flatMap(({ name }) => byName.get(name) ?? []);
  mismatches.emptyRows += await countEmptyRows(inputs, frame.rows, pacer);
  return { ...frame, columns: [...byName.values()] };
}
