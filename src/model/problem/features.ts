import { FoldraceError, transferredError } from '../../core/errors';
import { allocateFloat64, allocateInt32, isShared } from '../../core/native/addon';
import type { EngineFeature } from '../../core/native/engine';
import { findColumn, withUsedLevels } from '../../data/columns';
import type { CellFormat, Column, Frame, TextColumn } from '../../data/frame';
import { sortLabels } from '../../data/labels';
import type { ColumnType } from '../../data/options';
import { type Pacer, ROWS_PER_TURN } from '../../data/pace';
import { type SharedParts, sharedPart } from './shared-parts';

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
  /** What is derived from the values. It matters only in fitting, and is not saved. */
  derive?: EngineFeature['derive'];
}

const MIN_SHARED_ROWS = 1024;
/** In UTF-16 units. The rest of a longer cell is not read. */
export const MAX_TEXT_LENGTH = 20_000;

/** The categories that occur in the column, those in two rows or more, and how many rows hold any. */
export function usedLevels({ codes, levels }: TextColumn): {
  used: string[];
  repeated: string[];
  present: number;
} {
  const counts = new Uint32Array(levels.length + 1);
  for (let row = 0; row < codes.length; row++) counts[codes[row] + 1]++;
  return {
    used: levels.filter((_, code) => counts[code + 1] > 0),
    repeated: levels.filter((_, code) => counts[code + 1] > 1),
    present: codes.length - counts[0],
  };
}

/** A text column's `levels` are all that occur in it, unless they are given. */
export function describeFeature(
  column: Column,
  { levels, ...derived }: Pick<Feature, 'levels' | 'ngrams' | 'parts' | 'derive'> = {},
): Feature {
  const { name, type, reading = {} } = column;
  if (column.type !== 'text') return { name, type, reading, ...derived };
  // A file cannot tell empty text from a missing value, so neither does a model.
  const kept = (levels ?? usedLevels(column).used).filter((level) => level !== '');
  return { name, type, levels: sortLabels(kept), reading, ...derived };
}

const codeMaps = new WeakMap<Feature, Map<string, number>>();

/** The code of each of a text feature's categories. */
export function codesOf(feature: Feature): Map<string, number> {
  let codes = codeMaps.get(feature);
  if (!codes) {
    codes = new Map(feature.levels?.map((level, code) => [level, code]));
    codeMaps.set(feature, codes);
  }
  return codes;
}

/** The category that a cell of a text feature stands for. */
export function categoryOf({ parts }: Feature, cell: string): string {
  return parts ? sharedPart(cell, parts) : cell;
}

/** One copy that lets the event loop turn, in place of one for each job that would not. */
async function sharedCopy(values: Float64Array, pacer: Pacer): Promise<Float64Array> {
  const copy = allocateFloat64(values.length);
  await pacer.each(
    copy.length,
    (begin, end) => copy.set(values.subarray(begin, end), begin),
    ROWS_PER_TURN,
  );
  if (values.length === copy.length) return copy;
  throw transferredError();
}

/** Only the texts that the rows hold, since a few rows may come with a large table's levels. */
export async function encodeTexts(
  column: TextColumn,
  pacer: Pacer,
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
  await pacer.each(used.length, (begin, end) => {
    for (let at = begin; at < end; at++) bytes.write(used[at], 2 * offsets[at], 'utf16le');
  });
  return { codes: own, units: new Uint16Array(buffer, 0, length), offsets };
}

async function encodeCategories(
  feature: Feature,
  column: TextColumn,
  pacer: Pacer,
): Promise<EngineFeature> {
  const known = codesOf(feature);
  const recoded = Int32Array.from([undefined, ...column.levels], (level) =>
    level === undefined ? -1 : (known.get(categoryOf(feature, level)) ?? -1),
  );
  const source = column.codes;
  const codes = allocateInt32(source.length);
  await pacer.each(codes.length, (begin, end) => {
    for (let row = begin; row < end; row++) codes[row] = recoded[source[row] + 1];
  });
  const texts = feature.ngrams && (await encodeTexts(column, pacer));
  return { codes, levels: known.size, derive: feature.derive, texts };
}

/**
 * The column is of the feature's type. A category that the feature lacks becomes a missing value.
 */
export function encodeFeature(
  feature: Feature,
  column: Column,
  pacer: Pacer,
): EngineFeature | Promise<EngineFeature> {
  if (column.type === 'text') return encodeCategories(feature, column, pacer);
  const { derive } = feature;
  const { values } = column;
  if (values.length < MIN_SHARED_ROWS || isShared(values)) return { values, derive };
  return sharedCopy(values, pacer).then((copy) => ({ values: copy, derive }));
}

export async function encodeFeatures(
  features: Feature[],
  frame: Frame,
  pacer: Pacer,
): Promise<EngineFeature[]> {
  const byName = new Map(frame.columns.map((column) => [column.name, column]));
  const encoded: EngineFeature[] = [];
  for (const feature of features) {
    encoded.push(
      await encodeFeature(
        feature,
        byName.get(feature.name) ?? findColumn(frame, feature.name, 'a feature'),
        pacer,
      ),
    );
  }
  return encoded;
}
