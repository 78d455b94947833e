import { FoldraceError } from '../../core/errors';
import { allocateFloat64, allocateInt32, isShared } from '../../core/native/call';
import { gather } from '../../core/native/columns';
import type { EngineFeature } from '../../core/native/engine';
import type { RunOptions } from '../../core/options';
import { inTurns, takeBreak } from '../../core/turns';
import { findColumn, withUsedLevels } from '../../data/columns';
import type { CellFormat, Column, Frame, TextColumn } from '../../data/frame';
import type { ColumnType } from '../../data/options';
import { type SharedParts, sharedPart } from './shared-parts';

/** How a column's training rows were distributed. */
export interface ColumnSummary {
  rows: number;
  missing: number;
  /** The rows of each bin between `edges`, or of each category in `codes`. A time has neither. */
  counts: number[];
  edges?: number[];
  /** The least and the greatest number, rounded outwards. */
  range?: number[];
  /** Of the commonest categories. */
  codes?: number[];
  /** The rows whose category is so rare that without them it would be unknown. */
  unseen?: number;
}

/** A column that a model reads. */
export interface Feature {
  name: string;
  type: ColumnType;
  /** The sorted categories of a text column. */
  levels?: string[];
  /** How the training cells were spelt. Without it, the reader of new rows guesses. */
  reading?: CellFormat;
  /** Whether the engine is given the cells themselves, for their n-grams. Free text has no levels. */
  ngrams?: true;
  /** Of a code or an address, whose levels are these parts of its cells. */
  parts?: SharedParts;
  summary?: ColumnSummary;
  /** What is derived from the values. It matters only in fitting, and is not saved. */
  derive?: EngineFeature['derive'];
}

const MIN_SHARED_ROWS = 1024;
/** In UTF-16 units. The rest of a longer cell is not read. */
export const MAX_TEXT_LENGTH = 20_000;

const codeMaps = new WeakMap<Feature, Map<string, number>>();

/** The code of the category that a cell of a text feature stands for, or -1 where there is none. */
export function codeOf(feature: Feature, cell: string): number {
  let codes = codeMaps.get(feature);
  if (!codes) {
    codes = new Map(feature.levels?.map((level, code) => [level, code]));
    codeMaps.set(feature, codes);
  }
  return codes.get(feature.parts ? sharedPart(cell, feature.parts) : cell) ?? -1;
}

/** Only the texts that the rows hold, since a few rows may come with a large table's levels. */
export async function encodeTexts(
  column: TextColumn,
  run: RunOptions,
): Promise<EngineFeature['texts']> {
  const { codes: own, levels } = withUsedLevels(column);
  const used = levels.map((text) => text.slice(0, MAX_TEXT_LENGTH));
  const offsets = new Uint32Array(used.length + 1);
  let length = 0;
  for (const [at, text] of used.entries()) {
    length += text.length;
    offsets[at + 1] = length;
  }
  if (length >= 2 ** 31)
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      'A column holds more than 2 billion characters of distinct text. Use fewer rows.',
    );
  const { buffer } = allocateInt32(Math.ceil(length / 2) + 1);
  const bytes = Buffer.from(buffer);
  await inTurns(used.length, run.signal, (begin, end) => {
    for (let at = begin; at < end; at++) bytes.write(used[at], 2 * offsets[at], 'utf16le');
  });
  return { codes: own, units: new Uint16Array(buffer, 0, length), offsets };
}

/** The column is of the feature's type. A category that the feature lacks becomes a missing value. */
export async function encodeFeature(
  feature: Feature,
  column: Column,
  run: RunOptions,
): Promise<EngineFeature> {
  const { derive } = feature;
  if (column.type === 'text') {
    const recoded = new Int32Array(column.levels.length);
    await inTurns(recoded.length, run.signal, (begin, end) => {
      for (let code = begin; code < end; code++)
        recoded[code] = codeOf(feature, column.levels[code]);
    });
    const codes = gather(recoded, column.codes);
    await takeBreak(run.signal, codes.length);
    const texts = feature.ngrams && (await encodeTexts(column, run));
    return { codes, levels: feature.levels?.length ?? 0, derive, texts };
  }
  const { length } = column.values;
  if (length < MIN_SHARED_ROWS || isShared(column.values)) return { values: column.values, derive };
  // One copy, with a turn of the event loop after it, in place of one for each job without.
  const values = allocateFloat64(length);
  values.set(column.values);
  await takeBreak(run.signal, length);
  return { values, derive };
}

export async function encodeFeatures(
  features: Feature[],
  frame: Frame,
  run: RunOptions,
): Promise<EngineFeature[]> {
  const byName = new Map(frame.columns.map((column) => [column.name, column]));
  const encoded: EngineFeature[] = [];
  for (const feature of features) {
    encoded.push(
      await encodeFeature(
        feature,
        byName.get(feature.name) ?? findColumn(frame, feature.name, 'a feature'),
        run,
      ),
    );
  }
  return encoded;
}
