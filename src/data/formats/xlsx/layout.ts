// Finds the table on a sheet: below its titles, beside its margin, and above its total.
import { MISSING, parseNumber } from '../../cells';
import type { BatchOptions } from '../../options';
import { type Cell, spell } from './cells';
import type { Range, Sheet } from './sheet';

const MAX_HEADER_ROWS = 4;
const SAMPLE_ROWS = 20;

export interface Layout {
  /** In the sheet's own places, with merged cells filled in, and nothing above the table. */
  rows: Cell[][];
  left: number;
  width: number;
  /** Whether the names were joined from several rows. */
  isJoined: boolean;
  /** The rows of totals, which were emptied. */
  totalRows: number[];
}

const isFilled = (cell: Cell): boolean => cell !== undefined;

export const isValue = (cell: Cell): boolean => isFilled(cell) && typeof cell !== 'string';

export const filledCount = (row: Cell[]): number => row.filter(isFilled).length;

/** Lone cells above the first fuller row are titles, and empty columns on the left a margin. */
function cornerOf(
  { rows, lastRows }: Sheet,
  skipped: number,
): { top: number; left: number; width: number } {
  const isNarrow = lastRows.filter(isFilled).length < 2;
  const fuller = isNarrow ? -1 : rows.findIndex((row, at) => at >= skipped && filledCount(row) > 1);
  const titles = rows.slice(skipped, Math.max(fuller, skipped));
  const hasNumbers = titles.some((row) => row.some((cell) => typeof cell === 'number'));
  const top = skipped + (hasNumbers ? 0 : titles.length);
  const left = Math.max(
    0,
    lastRows.findIndex((last) => last >= top),
  );
  const width = lastRows.findLastIndex((last) => last >= top) + 1 - left;
  // A lone name over the second of two columns is a header, beside an unnamed index.
  const isHeader = !hasNumbers && width === 2 && titles.at(-1)?.findIndex(isFilled) === left + 1;
  return { top: top - Number(isHeader), left, width };
}

/** A merged cell shows its value over its whole range, as far as the table goes. */
function fillMerges(rows: Cell[][], merges: Range[], top: number, end: number): Cell[][] {
  const filled = rows.slice();
  // Ranges never overlap in a sound file.
  let room = rows.length * end;
  for (const range of merges) {
    const cell = rows[range.top]?.[range.left];
    if (cell === undefined) continue;
    const right = Math.min(range.right + 1, end);
    for (let row = Math.max(top, range.top); row <= range.bottom && row < rows.length; row++) {
      // A row that only makes the one above it taller is no second row.
      if (rows[row].length === 0) continue;
      if (filled[row] === rows[row]) filled[row] = rows[row].slice();
      for (let column = range.left; column < right && room-- > 0; column++)
        filled[row][column] = cell;
    }
  }
  return filled;
}

/** Whether the row at `at` names groups of the columns that the next row names. */
function namesGroups({ rows, merges }: Sheet, at: number, columns: number[]): boolean {
  const [upper, lower = []] = [rows[at], rows[at + 1]];
  const below = rows.slice(at + 2, at + 2 + SAMPLE_ROWS);
  const isName = (cell: Cell): boolean =>
    typeof cell === 'string' && !MISSING.includes(cell) && parseNumber(cell) === undefined;
  const names = lower.filter(isFilled);
  const groups = merges.filter(
    ({ top, left, right }) => top === at && right > left && isFilled(upper[left]),
  );
  const repeats = new Set(names.map(spell)).size < names.length;
  // Years or dates may be names too, where each group has the same ones.
  const parts = groups.map(({ left, right }) => lower.slice(left, right + 1));
  const areAlike =
    parts.length > 1 &&
    parts.every(
      (part) => new Set(part).size > 1 && JSON.stringify(part) === JSON.stringify(parts[0]),
    );
  if (areAlike) return true;
  const isOverValues = (column: number): boolean =>
    isFilled(lower[column]) && below.some((row) => isValue(row[column]));
  const isMergedDown = merges.some(({ top, bottom }) => top === at && bottom > at);
  if (names.length < 2 || !names.every(isName)) return false;
  if (!columns.some(isOverValues) && !(isMergedDown && groups.length > 0)) return false;
  if (
    !columns.some(
      (column) => !isFilled(upper[column]) && isFilled(lower[column]) && column > columns[0],
    )
  )
    return false;
  // Otherwise the upper row may be a title, above names that need no more.
  const isIncomplete = columns.some(
    (column) => isFilled(upper[column]) && !isFilled(lower[column]),
  );
  return (
    repeats ||
    isIncomplete ||
    groups.length > 1 ||
    (groups.length > 0 && groups[0].left > columns[0])
  );
}

function joinNames(header: Cell[][], columns: number[], hasMerges: boolean): Cell[] {
  const names: Cell[] = [];
  const groups: Cell[] = [];
  for (const column of columns) {
    // Where nothing is merged, a group goes on until the next begins.
    const goesOn = !hasMerges && isFilled(header[header.length - 1][column]);
    const parts = header.map((row, level) => {
      groups[level] = row[column] ?? (goesOn ? groups[level] : undefined);
      return spell(groups[level]);
    });
    names[column] = parts.filter((part, level) => part && part !== parts[level - 1]).join(' ');
  }
  return names;
}

/** The last rows whose formulas sum the table from its first rows on, and the subtotals above them. */
function totalRowsOf({ rows, sums }: Sheet, body: number): number[] {
  const totals: number[] = [];
  for (let row = rows.length - 1; row > body + 1; row--) {
    if ((sums.get(row) ?? Infinity) <= body + 1) totals.unshift(row);
    else if (rows[row].length > 0) break;
  }
  // More than a few are a column that builds on itself, and so are sums whose ranges overlap.
  if (totals.length > 3) return [];
  const others = [...sums].filter(([row]) => row > body && !totals.includes(row));
  const areSections =
    others.length > 1 && others.every(([, first], at) => at === 0 || first > others[at - 1][0]);
  if (areSections) return [...others.map(([row]) => row), ...totals];
  return sums.size <= 3 ? totals : [];
}

export function layoutOf(
  sheet: Sheet,
  { skipLines = 0, header, keepEmptyRows }: BatchOptions,
): Layout {
  const { top, left, width } = cornerOf(sheet, skipLines);
  const columns = Array.from({ length: width }, (_, at) => left + at);
  const rows = fillMerges(sheet.rows, sheet.merges, top, left + width).fill([], 0, top);
  let last = top;
  while (
    header !== false &&
    last + 1 < Math.min(rows.length, top + MAX_HEADER_ROWS) &&
    namesGroups(sheet, last, columns)
  )
    last++;
  const isJoined = last > top;
  if (isJoined) {
    const hasMerges = sheet.merges.some((range) => range.top >= top && range.top < last);
    const names = joinNames(rows.slice(top, last + 1), columns, hasMerges);
    // pandas names its index on a row of its own.
    const next = sheet.rows[last + 1] ?? [];
    if (!names[left] && next.length === left + 1 && typeof next[left] === 'string') {
      names[left] = next[left];
      last++;
    }
    rows.fill([], top, last)[last] = names;
  } else if (
    header !== false &&
    sheet.merges.some(
      (range) => range.top === top && typeof sheet.rows[top]?.[range.left] === 'string',
    )
  ) {
    // Spread out, a title would pass for a row of names.
    rows[top] = sheet.rows[top];
  }
  // Rows to predict are all answered.
  const totalRows = keepEmptyRows ? [] : totalRowsOf(sheet, last + 1);
  for (const row of totalRows) rows[row] = [];
  return { rows, left, width, isJoined, totalRows };
}
