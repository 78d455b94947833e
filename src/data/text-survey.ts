// What the cells of a text column could be read as. Surveys of parts add up to that of the whole,
// in any order, so that a table is read alike in one process and over Spark's partitions.
import type { RunOptions } from '../core/options';
import { inTurns } from '../core/turns';
import { parseDate, parsePeriod, utcOffset, ValueReader } from './cells';
import { levelCounts } from './columns';
import type { CellFormat, NumericColumn, TextColumn } from './frame';
import { MAX_DETECTED_CLASSES } from './task';
import { countTexts, isCode, MAX_EXAMINED } from './text-warnings';

/** A way of reading is given up once it has refused more distinct cells than this. */
const MAX_REFUSED = 1000;

/** How well one way of reading fits the cells. */
export interface Fit {
  type: NumericColumn['type'];
  reading: CellFormat;
  /** The rows that it reads, and their distinct values up to one more than a target's classes. */
  rows: number;
  values: Set<number>;
  /** The cells that it refuses, with their rows. */
  refused: Map<string, number>;
  hasFractions: boolean;
  /** Whether it reads a cell that has another value under the other decimal mark or date order. */
  isTwofold: boolean;
  hasCommas: boolean;
  hasCodes: boolean;
  /** The offsets from UTC of its dates, in milliseconds. */
  offsets: Set<number>;
}

/** Plain data, so that Spark's tasks can send theirs. */
export interface TextSurvey {
  /** The rows of each text, unless there are too many texts. */
  counts?: Map<string, number>;
  fits: (Fit | undefined)[];
  /** The decimal mark that the file's other columns suggest. */
  decimal?: CellFormat['decimal'];
}

function emptyFits({ decimal, dateOrder }: CellFormat): Fit[] {
  const ways: [Fit['type'], CellFormat][] = [
    ['number', { decimal: decimal ?? '.' }],
    ['number', { decimal: decimal ?? ',' }],
    ['date', { dateOrder: dateOrder ?? 'dmy' }],
    ['date', { dateOrder: dateOrder ?? 'mdy' }],
    ['number', { clock: true }],
  ];
  return ways.map(([type, reading]) => ({
    type,
    reading,
    rows: 0,
    values: new Set(),
    refused: new Map(),
    hasFractions: false,
    isTwofold: false,
    hasCommas: false,
    hasCodes: false,
    offsets: new Set(),
  }));
}

function parserOf({ type, reading }: Fit): (cell: string) => number | undefined {
  const reader = new ValueReader('number', { ...reading, missing: [] });
  if (type === 'number') return (cell) => reader.one(cell);
  // A month may as well be a season or a code, which only a reader of files tells apart.
  const isPeriod = (cell: string): boolean => cell.length < 16 && parsePeriod(cell) !== undefined;
  return (cell) => (isPeriod(cell) ? undefined : parseDate(cell, reading.dateOrder));
}

/** `values` has what each of the fits makes of the cell. */
function addCell(
  fits: TextSurvey['fits'],
  values: (number | undefined)[],
  cell: string,
  rows: number,
): void {
  for (const [at, fit] of fits.entries()) {
    if (!fit) continue;
    // The two marks, and the two orders, are neighbours.
    const [value, other] = [values[at], values[at ^ 1]];
    if (value === undefined) {
      fit.refused.set(cell, (fit.refused.get(cell) ?? 0) + rows);
      if (fit.refused.size > MAX_REFUSED) fits[at] = undefined;
      continue;
    }
    fit.rows += rows;
    if (fit.values.size <= MAX_DETECTED_CLASSES) fit.values.add(value);
    fit.hasFractions ||= !Number.isInteger(value);
    fit.isTwofold ||= other !== undefined && other !== value;
    fit.hasCommas ||= cell.includes(',');
    fit.hasCodes ||= isCode(cell);
    if (fit.type === 'date') fit.offsets.add(utcOffset(cell));
  }
}

/** `given` is what the caller said of the cells. */
export async function surveyText(
  column: TextColumn,
  given: CellFormat,
  run: RunOptions,
): Promise<TextSurvey> {
  const counts = levelCounts(column);
  const fits: TextSurvey['fits'] = emptyFits(given);
  const parsers = (fits as Fit[]).map(parserOf);
  const markers = new ValueReader('boolean', given);
  await inTurns(counts.length, run.signal, (begin, end) => {
    for (let code = begin; code < end && fits.some(Boolean); code++) {
      const cell = column.levels[code].trim();
      if (counts[code] === 0 || markers.isMissing(cell)) continue;
      const values = fits.map((fit, at) => fit && parsers[at](cell));
      addCell(fits, values, cell, counts[code]);
    }
  });
  const texts = countTexts(column, MAX_EXAMINED + 1);
  return {
    counts: texts.length <= MAX_EXAMINED ? new Map(texts) : undefined,
    fits,
    decimal: column.reading?.decimal,
  };
}

function addCounts(a: Map<string, number>, b: Map<string, number>): Map<string, number> {
  const sum = new Map(a);
  for (const [text, rows] of b) sum.set(text, (sum.get(text) ?? 0) + rows);
  return sum;
}

function mergeFits(a?: Fit, b?: Fit): Fit | undefined {
  if (!a || !b) return undefined;
  const refused = addCounts(a.refused, b.refused);
  if (refused.size > MAX_REFUSED) return undefined;
  return {
    ...a,
    rows: a.rows + b.rows,
    values: new Set([...new Set([...a.values, ...b.values])].slice(0, MAX_DETECTED_CLASSES + 1)),
    refused,
    hasFractions: a.hasFractions || b.hasFractions,
    isTwofold: a.isTwofold || b.isTwofold,
    hasCommas: a.hasCommas || b.hasCommas,
    hasCodes: a.hasCodes || b.hasCodes,
    offsets: new Set([...a.offsets, ...b.offsets]),
  };
}

export function mergeSurveys(a: TextSurvey, b: TextSurvey): TextSurvey {
  const counts = a.counts && b.counts && addCounts(a.counts, b.counts);
  return {
    counts: counts && counts.size <= MAX_EXAMINED ? counts : undefined,
    fits: a.fits.map((fit, at) => mergeFits(fit, b.fits[at])),
    decimal: a.decimal ?? b.decimal,
  };
}
