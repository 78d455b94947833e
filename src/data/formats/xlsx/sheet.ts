// Reads the cells of one sheet.
import { FoldraceError } from '../../../core/errors';
import { type Cell, isoCell, type Look, numberCell } from './cells';
import { type Attributes, isTrue, plainText, type Visitor } from './xml';

const MAX_CELLS = 50e6;
const NO_CELLS: Cell[] = [];
const AGGREGATE = /^\+?(?:SUM\(|AVERAGE\(|SUBTOTAL\(\d+, ?)([^()]*)\)$/i;

/** What the sheets of a workbook share. */
export interface Shared {
  /** What messages call the file. */
  name: string;
  strings: string[];
  /** By style. */
  looks: Look[];
  is1904: boolean;
  /** Whether the writer asked for every formula to be calculated when the file is opened. */
  isUncalculated: boolean;
}

/** Rows and columns count from 0, and both ends are included. */
export interface Range {
  top: number;
  left: number;
  bottom: number;
  right: number;
}

export interface Sheet {
  /** Up to the last that holds something, each as long as its last cell. */
  rows: Cell[][];
  /** For each column that holds something, the last row in which it does. */
  lastRows: number[];
  merges: Range[];
  hiddenRows: number[];
  hiddenColumns: [first: number, last: number][];
  /** For each row with a formula that sums its own column, the first row that it sums. */
  sums: Map<number, number>;
  /** For each column, the rows of the formulas whose value is not in the file. */
  unsaved: (number[] | undefined)[];
}

export function tooLarge(name: string, fault: string): FoldraceError {
  return new FoldraceError('LIMIT_EXCEEDED', `${name} ${fault}, the limit. Save the sheet as CSV.`);
}

function columnOf(address: string): number {
  let column = 0;
  for (let at = 0; address.charCodeAt(at) >= 65; at++) {
    column = column * 26 + (address.charCodeAt(at) & 31);
  }
  return column - 1;
}

export function addressOf(row: number, column: number): string {
  let letters = '';
  for (let rest = column + 1; rest > 0; rest = Math.floor((rest - 1) / 26)) {
    letters = String.fromCharCode(65 + ((rest - 1) % 26)) + letters;
  }
  return letters + (row + 1);
}

function rangeOf(text = ''): Range | undefined {
  const match = /^([A-Z]+)([1-9]\d*):([A-Z]+)([1-9]\d*)$/i.exec(text.replaceAll('$', ''));
  if (!match) return undefined;
  const [, left, top, right, bottom] = match;
  return { top: +top - 1, left: columnOf(left), bottom: +bottom - 1, right: columnOf(right) };
}

function firstSummedRow(formula: string, row: number, column: number): number | undefined {
  const summed = AGGREGATE.exec(formula)?.[1];
  if (summed === undefined) return undefined;
  // The total row of an Excel table names its column, as in SUBTOTAL(109,[price]).
  if (/^SUBTOTAL\(\d+,[^[]*\[[^[@#]*\]\)$/i.test(formula)) return 0;
  const range = rangeOf(summed);
  const isAbove = range?.left === column && range.right === column && range.bottom < row;
  return isAbove && range.bottom > range.top ? range.top : undefined;
}

function cellOf({ t: type, s: style }: Attributes, value: string, shared: Shared): Cell {
  if (value === '' || type === 'e') return undefined;
  if (type === 'b') return isTrue(value);
  if (type === 'd') return isoCell(value);
  if (type === 'str' || type === 'inlineStr') return plainText(value) || undefined;
  const number = Number(value);
  if (type === 's') {
    if (shared.strings[number] === undefined) throw new Error(`it lacks string ${value}`);
    return shared.strings[number] || undefined;
  }
  if (!Number.isFinite(number)) return value;
  return numberCell(number, shared.looks[Number(style ?? 0)] ?? 'number', shared.is1904);
}

export async function readSheet(
  walk: (visitor: Visitor) => Promise<void>,
  shared: Shared,
): Promise<Sheet> {
  const sheet: Sheet = {
    rows: [],
    lastRows: [],
    merges: [],
    hiddenRows: [],
    hiddenColumns: [],
    sums: new Map(),
    unsaved: [],
  };
  const { rows, lastRows, unsaved } = sheet;
  /** XlsxWriter saves 0 for a formula that it was given no value for. The rows, by column. */
  const zeros: number[][] = [];
  const calculated = new Set<number>();
  let [row, column] = [-1, -1];
  let attributes: Attributes = {};
  let value: string | undefined;
  let formula: string | undefined;

  function put(cell: Cell): void {
    const width = Math.max(lastRows.length, column + 1);
    if (Math.max(rows.length, row + 1) * width > MAX_CELLS) {
      throw tooLarge(shared.name, `has a sheet that spans over ${MAX_CELLS / 1e6} million cells`);
    }
    if (!(row >= 0 && column >= 0)) throw new Error('a cell has no valid address');
    while (rows.length <= row) rows.push(NO_CELLS);
    if (rows[row] === NO_CELLS) rows[row] = [];
    rows[row][column] = cell;
    lastRows[column] = Math.max(row, lastRows[column] ?? 0);
  }

  const note = (lists: Sheet['unsaved']): void => {
    lists[column] ??= [];
    lists[column]?.push(row);
  };

  function closeCell(): void {
    const cell = cellOf(attributes, value ?? '', shared);
    if (cell !== undefined) put(cell);
    if (formula === undefined) return;
    if (value === undefined || (value === '' && attributes.t !== 'str')) {
      // It stands in as an empty text, so that the table keeps its shape.
      put('');
      note(unsaved);
    }
    if (shared.isUncalculated && value === '0') note(zeros);
    else calculated.add(column);
    const first = firstSummedRow(formula, row, column);
    if (first !== undefined) sheet.sums.set(row, first);
  }

  function open(tag: string, own: Attributes): void {
    if (tag === 'c') {
      attributes = own;
      column = own.r ? columnOf(own.r) : column + 1;
      value = formula = undefined;
    } else if (tag === 'row') {
      row = own.r ? Number(own.r) - 1 : row + 1;
      column = -1;
      if (isTrue(own.hidden)) sheet.hiddenRows.push(row);
    } else if (tag === 'col' && isTrue(own.hidden)) {
      sheet.hiddenColumns.push([Number(own.min) - 1, Number(own.max) - 1]);
    } else if (tag === 'mergeCell') {
      const range = rangeOf(own.ref);
      if (range) sheet.merges.push(range);
    }
  }

  function close(tag: string, text: string): void {
    if (tag === 'v' || tag === 'is') value ||= text;
    else if (tag === 'c') closeCell();
    else if (tag === 'f') formula = text;
  }

  await walk({ open, close });
  zeros.forEach((places, at) => {
    if (!calculated.has(at)) unsaved[at] = places;
  });
  return sheet;
}
