// Turns the cells of a sheet's column into a column. Text among them means what it would in CSV.
import { countCodes } from '../../../core/native/columns';
import { arrayOf } from '../../../core/turns';
import {
  areStrays,
  KINDS,
  Mark,
  MISSING_IN_TEXT,
  MISSING_UNLESS_QUOTED,
  misfitMessage,
  parseNumber,
  type SplitCells,
  splitCells,
  ValueReader,
} from '../../cells';
import type { Selection } from '../../columns';
import { dropLevels, spellNumber, textColumn, withReading } from '../../convert';
import { doubtMessage } from '../../csv/columns';
import { DecimalMarks } from '../../csv/native';
import { type Typing, tallyFor } from '../../csv/tally';
import type { Traits } from '../../csv/traits';
import type { CellFormat, Column, TextColumn } from '../../frame';
import type { BatchOptions } from '../../options';
import { type Cell, cellAs, Span, spell } from './cells';

/** Text that a number would not give back: 00501, 1E5, +4930123456, or more digits than it holds. */
const CODE = /^(0\d+|\d+e\d+|\+\d{7,}|\d{16,})$/i;

export interface SheetColumn extends Selection {
  traits: Traits;
  rows: number;
  at(row: number): Cell;
  fail(row: number, fault: string): Error;
}

const [BY_POINT, BY_COMMA] = (['.', ','] as const).map(
  (decimal) => new ValueReader('number', { decimal, missing: [] }),
);

/** With which of the `DecimalMarks` a cell is a number. */
export function marksOf(cell: Cell): string {
  const [point, comma] = [BY_POINT, BY_COMMA].map((reader) => reader.one(cellAs('number', cell)));
  if (point === undefined) return comma === undefined ? DecimalMarks.none : DecimalMarks.comma;
  if (comma === undefined) return DecimalMarks.point;
  if (Number.isNaN(point)) return DecimalMarks.none;
  return point === comma ? DecimalMarks.same : DecimalMarks.either;
}

/** Of the column's text. Without one, each cell speaks for itself, and 1,234 is refused. */
const decimalOf = ({ traits: { mark } }: SheetColumn): CellFormat['decimal'] =>
  mark === Mark.comma ? ',' : mark === Mark.point ? '.' : undefined;

/** Numbers among text of no declared type may yet be read as numbers, so they get the text's mark. */
export function asText(column: SheetColumn, options: BatchOptions): Promise<TextColumn> {
  const { name, type, rows, at } = column;
  const format = { decimal: type ? undefined : decimalOf(column) };
  const textOf = (cell: Cell): string =>
    typeof cell === 'number' ? spellNumber(cell, format) : spell(cell);
  return textColumn(name, rows, (row) => textOf(at(row)) || undefined, options);
}

/** What is no number is missing. */
export async function asNumbers(column: SheetColumn, options: BatchOptions): Promise<Float64Array> {
  const reader = new ValueReader('number', { decimal: decimalOf(column) });
  const at = (row: number) => reader.one(cellAs('number', column.at(row)));
  return (await splitCells({ rows: column.rows, at }, options)).values;
}

/** Whether the text looks like numbers, but would lose its spelling or its identity as such. */
function holdsCodes(numerals: string[], { values }: SplitCells): boolean {
  const dotted = numerals.filter((text) => /\.\d*[1-9]/.test(text));
  // Versions 1.1 and 1.10 would become one.
  const areMerged = new Set(dotted.map(Number)).size < dotted.length;
  if (!areMerged && !numerals.some((text) => CODE.test(text))) return false;
  return !values.some((value) => Math.abs(value % 1) > 0);
}

/** Whether a column is numbers. Its few words, if it has any, are then slips. */
async function holdsNumbers(
  split: SplitCells,
  format: CellFormat,
  { keepText, signal }: BatchOptions,
): Promise<boolean> {
  const { codes, levels, kinds } = split;
  const reader = new ValueReader('number', format);
  const counts = countCodes(codes, levels.length);
  const numerals: string[] = [];
  let [numbers, words] = [kinds[0], kinds[1] + kinds[2]];
  await arrayOf(levels.length, signal, (code) => {
    const value = reader.one(levels[code]);
    if (value === undefined && marksOf(levels[code]) === DecimalMarks.none) words += counts[code];
    else if (!Number.isNaN(value)) numbers += counts[code];
    if (parseNumber(levels[code]) !== undefined) numerals.push(levels[code]);
  });
  return (words === 0 || (!keepText && areStrays(words, numbers))) && !holdsCodes(numerals, split);
}

/** Of a column that holds text, or cells of several kinds. Undefined where it stays text. */
async function typingOf(
  column: SheetColumn,
  split: SplitCells,
  format: CellFormat,
  options: BatchOptions,
): Promise<Typing | undefined> {
  const { type, traits, fail } = column;
  if (!type && !traits.wordy && (await holdsNumbers(split, format, options)))
    return { type: 'number' };
  const tally = type && split.levels.length === 0 ? undefined : tallyFor(column, traits, options);
  if (!tally) return type && type !== 'text' ? { type, dateOrder: format.dateOrder } : undefined;
  const text = await asText(column, options);
  await tally.add(text);
  return tally.verdict((code, fault) => fail(text.codes.indexOf(code), fault));
}

export async function readColumn(column: SheetColumn, options: BatchOptions): Promise<Column> {
  const { name, traits, rows, at, fail } = column;
  const { dateOrder, missing, clock, localTime }: CellFormat = traits.given ?? options;
  const decimal = decimalOf(column);
  const format = { decimal, dateOrder, missing, clock, localTime };
  const plain = (cell: Cell) => (cell instanceof Span ? cell.milliseconds : cell);
  const split = await splitCells({ rows, at: (row) => plain(at(row)) }, options);
  const [kind = 'number', other] = KINDS.filter((_, index) => split.kinds[index] > 0);
  const hasText = split.levels.length > 0;
  const isUniform = !hasText && !other && (column.type ?? kind) === kind;
  if (isUniform && !missing && !localTime) return { name, type: kind, values: split.values };

  const typing = isUniform ? { type: kind } : await typingOf(column, split, format, options);
  if (!typing) {
    const markers = traits.missingInText ?? [...MISSING_UNLESS_QUOTED, ...MISSING_IN_TEXT];
    const text = await dropLevels(await asText(column, options), markers, options);
    const reading = options.keepText && !column.type && decimal ? { decimal } : undefined;
    return withReading({ ...text, ...(reading && { reading }) }, { missing: traits.missingInText });
  }
  const { type } = typing;
  const reading = { ...format, ...typing };
  // A model of local times takes them as text, and a sheet has no others.
  const cellAt = (row: number) => (localTime ? spell(at(row)) : cellAs(type, at(row)));
  const { values } = await new ValueReader(type, reading).all(
    { rows, at: cellAt },
    options,
    (row) => {
      const cell = spell(at(row));
      const isDoubt = type === 'number' && marksOf(cell) !== DecimalMarks.none;
      return fail(
        row,
        isDoubt ? doubtMessage(name, cell) : misfitMessage(name, type, cell, reading),
      );
    },
  );
  // Cells that hold numbers and dates say nothing of how later text will spell them.
  return withReading({ name, type, values }, hasText ? reading : { missing });
}
