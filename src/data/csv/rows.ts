// Finds the table among a file's first rows: its titles, its header and its width.
import { isDateInSomeOrder, parseNumber, parsePeriod, parseTrueOrFalse } from '../cells';
import { DecimalMarks, type SampleRow } from './native';

const MAX_TITLES = 50;

export function isMostly<Item>(items: Item[], holds: (item: Item) => boolean): boolean {
  return items.filter(holds).length * 2 > items.length;
}

export function isNumberAt({ readings }: SampleRow, index: number): boolean {
  return index < readings.length && readings[index] !== DecimalMarks.none;
}

export function isDateOrBoolean(cell = ''): boolean {
  return parseTrueOrFalse(cell) !== undefined || isDateInSomeOrder(cell);
}

/** A month is no sign of data, since it may as well name a column. */
function isValueAt(row: SampleRow, index: number): boolean {
  const cell = row.cells[index];
  return isNumberAt(row, index) || (isDateOrBoolean(cell) && parsePeriod(cell) === undefined);
}

/** The commonest width above one, and how many rows have it. */
function commonWidth(rows: SampleRow[]): [width: number, count: number] {
  const counts = new Map<number, number>();
  for (const { cells, fault } of rows) {
    if (cells.length > 1 && !fault) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  }
  return [...counts].reduce((best, next) => (next[1] >= best[1] ? next : best), [1, 0]);
}

/** How many rows agree on a width above one; none where the separator splits only a few rows. */
export function agreement(rows: SampleRow[]): number {
  const [, most] = commonWidth(rows);
  if (most === 0) return 0;
  const splitsFirst = rows[0].cells.length > 1 && !rows[0].fault;
  return splitsFirst || (most > 1 && most * 2 >= rows.length) ? most : 0;
}

/** The width without empty cells at the end. */
export function filledWidth({ cells }: SampleRow): number {
  let width = cells.length;
  while (width > 0 && cells[width - 1] === '') width--;
  return width;
}

/** Whether the row at `at` is all words, above at least one column of values. */
export function namesValues(rows: SampleRow[], at: number): boolean {
  const row = rows[at];
  const below = rows.slice(at + 1, at + 21);
  if (row.cells.some((_, index) => isValueAt(row, index))) return false;
  return row.cells.some(
    (cell, index) => cell !== '' && isMostly(below, (other) => isValueAt(other, index)),
  );
}

/**
 * Comments and lone words above a table of several columns are titles. Other rows that do not fit
 * the table might be a broken header, so they are titles only where a clear header follows.
 */
export function countTitles(rows: SampleRow[]): number {
  if (agreement(rows) === 0) return 0;
  const [width] = commonWidth(rows);
  const filled = Math.max(...rows.slice(rows.length >> 1).map(filledWidth));
  const fits = (row: SampleRow): boolean =>
    row.cells.length === width || filledWidth(row) === filled;
  const isWords = (row?: SampleRow): boolean =>
    !!row && filledWidth(row) >= filled && !row.cells.some((_, index) => isValueAt(row, index));
  const isComment = ({ cells }: SampleRow): boolean => /^(#|\/\/)/.test(cells[0]);
  const isSparse = ({ cells }: SampleRow): boolean =>
    cells[0] !== '' && cells.filter(Boolean).length * 2 <= filled;

  for (const [at, row] of rows.slice(0, MAX_TITLES).entries()) {
    if (!fits(row) || isComment(row) || isSparse(row)) continue;
    if (at > 0 && namesValues(rows, at)) return at;
    break;
  }
  const isTitle = (row: SampleRow, at: number): boolean =>
    (row.cells.length === 1 && !row.fault && parseNumber(row.cells[0]) === undefined) ||
    (isComment(row) && row.cells.length !== width) ||
    (((filledWidth(row) === 1 && filled > 2) || row.cells[0].startsWith('# ')) &&
      !isNumberAt(row, 0) &&
      isWords(rows[at + 1]));
  return Math.max(
    0,
    rows.findIndex((row, at) => !isTitle(row, at)),
  );
}

/** Names such as 0, 1, 2 or 2019, 2020, beside a clear name or over values unlike them. */
function areNumberedNames(names: string[], below: string[], besideLabel: boolean): boolean {
  const start = Number(names[0]);
  if (names.length < 2 || names.some((name, index) => name !== String(start + index))) return false;
  if (besideLabel) return true;
  const values = below.map(Number);
  if (start === 0) return values.some((value) => !Number.isInteger(value));
  const isYear = (value: number): boolean => value >= 1900 && value <= 2100;
  return isYear(start) && !values.some(isYear);
}

/** `body` holds, for each column, the rows under `first` that have no missing value there. */
export function isHeader(
  first: SampleRow,
  body: SampleRow[][],
  isMissing: (cell: string) => boolean,
): boolean {
  const { cells } = first;
  const below = (index: number): string[] => body[index].map((row) => row.cells[index]);
  const filled = [...cells.keys()].filter((index) => !isMissing(cells[index]));
  const values = filled.filter((index) => isValueAt(first, index));
  const labels = filled.filter(
    (index) => !isValueAt(first, index) && isMostly(body[index], (row) => isValueAt(row, index)),
  );
  if (labels.length > 0 && labels.length >= values.length) return true;
  if (values.length > 0) {
    const names = values.map((index) => cells[index]);
    return areNumberedNames(names, values.flatMap(below), labels.length > 0);
  }
  // Among text alone, names are what does not come again further down.
  const repeats = filled.filter((index) => below(index).includes(cells[index]));
  return repeats.length * 2 <= filled.length;
}

/** Whether the first cells number the rows, as pandas and R do, perhaps shuffled or filtered. */
export function areNumbered(rows: SampleRow[]): boolean {
  const labels = rows.map(({ cells }) => cells[0]);
  if (labels.length < 2 || !labels.every((label) => /^\d+$/.test(label))) return false;
  if (labels.length >= 10) return new Set(labels).size === labels.length;
  return +labels[0] <= 1 && labels.every((label, row) => +label === +labels[0] + row);
}

/** R's write.table leaves the row names out of the header. */
export function lacksRowName(header: SampleRow, rest: SampleRow[]): boolean {
  const width = header.cells.length + 1;
  if (rest.length === 0 || rest.some(({ cells }) => cells.length !== width)) return false;
  if (rest.every((row) => filledWidth(row) < width)) return false;
  if (header.cells.some((_, index) => isValueAt(header, index))) return false;
  const areNames = rest.every(({ quoted }) => quoted[0] === 'q') && !header.quoted.includes('-');
  return (
    areNumbered(rest) || (areNames && new Set(rest.map((row) => row.cells[0])).size === rest.length)
  );
}
