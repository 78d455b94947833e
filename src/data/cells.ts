// What the text of a cell can mean. Each parser gives undefined for text that is not of its type.

import { nativeFunction } from '../core/native/addon';
import { show } from '../core/text/show';
import { isDateInSomeOrder, parseClock, parseDate, utcOffset } from './dates';
import type { CellFormat, NumericColumn } from './frame';
import { parseNumberDate } from './number-dates';

/** What programs write for a missing value, and spreadsheets for a failed formula. */
export const MISSING_UNLESS_QUOTED: readonly string[] = [
  ...['NA', 'N/A', 'n/a', '<NA>', 'NaN', 'nan', 'null', 'NULL', '\\N'],
  ...['#N/A', '#DIV/0!', '#VALUE!', '#REF!', '#NAME?', '#NUM!', '#NULL!', '#SPILL!', '#CALC!'],
];

/** Missing values among text, quoted or not. */
export const MISSING_IN_TEXT: readonly string[] = ['?'];

/** Missing values among numbers, booleans and dates. Among text, None may be an answer. */
export const MISSING: readonly string[] = [
  ...MISSING_UNLESS_QUOTED,
  ...MISSING_IN_TEXT,
  ...['na', 'NAN', '-nan', 'NaT', 'Null', 'None'],
];

const DECIMAL = /^ *[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)? *$/i;
const INFINITY = /^ *[+-]?inf(inity)? *$/i;

export function parseNumber(cell: string): number | undefined {
  if (DECIMAL.test(cell)) return Number(cell);
  if (INFINITY.test(cell)) return cell.includes('-') ? -Infinity : Infinity;
  return undefined;
}

export function parseTrueOrFalse(cell: string): number | undefined {
  if (/^true$/i.test(cell)) return 1;
  return /^false$/i.test(cell) ? 0 : undefined;
}

function parseBoolean(cell: string): number | undefined {
  if (/^(1|t|y|yes)$/i.test(cell)) return 1;
  return /^(0|f|n|no)$/i.test(cell) ? 0 : parseTrueOrFalse(cell);
}

export const PARSERS = {
  number: parseNumber,
  boolean: parseBoolean,
  date: (cell: string) => parseDate(cell),
};

/** A column's decimal mark. Where it is only likely, a cell such as 1,234 is refused. */
export const Mark = { point: 0, likelyPoint: 1, comma: 2, likelyComma: 3 } as const;

const parseMarked = nativeFunction<[cell: string, mark: number], number | undefined>('csvNumber');

/** Without a `decimal`, a cell speaks for itself: 1.5 and 1,5 are read, and 1,234 is refused. */
function parseWritten(cell: string, decimal: CellFormat['decimal']): number | undefined {
  if (decimal) return parseMarked(cell, decimal === ',' ? Mark.comma : Mark.point);
  const value = parseMarked(cell, Mark.likelyPoint);
  if (value !== undefined || parseMarked(cell, Mark.point) !== undefined) return value;
  return parseMarked(cell, Mark.comma);
}

/** The markers of a missing value that are numbers, such as -999. */
export function numericMarkers({ missing = [], decimal }: CellFormat): number[] {
  return missing.flatMap((marker) =>
    /\d|inf/i.test(marker) ? (parseWritten(marker, decimal) ?? parseNumber(marker) ?? []) : [],
  );
}

/** Whether a cell among numbers, booleans or dates is a missing value. -999 stands for -999.0 too. */
export function isMissingCell(cell: string, reading: CellFormat): boolean {
  if (cell === '' || (reading.missing ?? MISSING).includes(cell)) return true;
  if (!reading.missing) return false;
  const markers = numericMarkers(reading);
  if (markers.length === 0) return false;
  const value = parseWritten(cell, reading.decimal);
  return value !== undefined && markers.includes(value);
}

/** One cell as the CSV reader takes it under `reading`: NaN for a missing value. */
export function parseCell(
  text: string,
  type: NumericColumn['type'],
  reading: CellFormat = {},
): number | undefined {
  const cell = text.trim();
  if (isMissingCell(cell, reading)) return Number.NaN;
  if (reading.clock && type === 'number' && cell.includes(':')) return parseClock(cell);
  if (type === 'number') return reading.clock ? undefined : parseWritten(cell, reading.decimal);
  if (reading.localTime && type === 'date') {
    const instant = parseDate(cell, reading.dateOrder);
    return instant === undefined ? undefined : instant + utcOffset(cell);
  }
  if (type === 'boolean') return parseBoolean(cell);
  return parseDate(cell, reading.dateOrder) ?? parseNumberDate(cell);
}

const EXPECTED = {
  number: 'a number',
  boolean: 'true or false',
  date: 'a date such as 2024-01-31',
};

/** Words among numbers are slips, rather than signs of text, when alone or at most 1 in 20. */
export function areStrays(words: number, numbers: number): boolean {
  return words > 0 && numbers > words && (words === 1 || words * 20 <= words + numbers);
}

export function misfitMessage(
  name: string,
  type: NumericColumn['type'],
  cell: unknown,
  { clock }: CellFormat = {},
): string {
  if (type === 'date' && typeof cell === 'string' && isDateInSomeOrder(cell)) {
    const fault =
      parseDate(cell) === undefined
        ? 'could have the day or the month first'
        : 'has its day and month in another order than the column was given or trained with';
    return `${show(cell)} in column ${show(name)} ${fault}. Set the \`dateOrder\` option to "dmy" or "mdy".`;
  }
  return (
    `expected ${clock ? 'a time such as 13:45' : EXPECTED[type]} in column ${show(name)}, found ${show(cell)}. Correct the cell, ` +
    `list it in the \`missing\` option, or read the column as text with the \`types\` option: ` +
    `{ ${show(name)}: "text" }.`
  );
}
