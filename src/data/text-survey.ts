// What the cells of a text column could be read as. Surveys of parts add up to that of the whole,
// in any order, so that a table is read alike in one process and over Spark's partitions.
import { isMissingCell, parseCell } from './cells';
import { parseDate, parsePeriod, utcOffset } from './dates';
import type { CellFormat, NumericColumn, TextColumn } from './frame';
import type { Pacer } from './pace';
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

function readAs({ type, reading }: Fit, cell: string): number | undefined {
  if (type === 'number') return parseCell(cell, type, { ...reading, missing: [] });
  // A month may as well be a season or a code, which only a reader of files tells apart.
  const isPeriod = cell.length < 16 && parsePeriod(cell) !== undefined;
  return isPeriod ? undefined : parseDate(cell, reading.dateOrder);
}

function addCell(fits: (Fit | undefined)[], cell: string, rows: number): void {
  const values = fits.map((fit) => fit && readAs(fit, cell));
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
  pacer: Pacer,
): Promise<TextSurvey> {
  const counts = countTexts(column, Infinity);
  const fits: TextSurvey['fits'] = emptyFits(given);
  const addCells = (begin: number, end: number): void => {
    for (let at = begin; at < end && fits.some(Boolean); at++) {
      const cell = counts[at][0].trim();
      if (!isMissingCell(cell, given)) addCell(fits, cell, counts[at][1]);
    }
  };
  await pacer.each(counts.length, addCells, 1024);
  return {
    counts: counts.length <= MAX_EXAMINED ? new Map(counts) : undefined,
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
