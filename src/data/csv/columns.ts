// Turns what the scanner found into columns.

import { gather } from '../../core/native/columns';
import { isUtf8 } from '../../core/platform/host';
import { show } from '../../core/text/show';
import { arrayOf, mapInOrder } from '../../core/turns';
import { areStrays, listOf, Mark, MISSING_IN_TEXT, misfitMessage, ValueReader } from '../cells';
import type { Selection } from '../columns';
import { dropLevels, withReading } from '../convert';
import type { CellFormat, Column, NumericColumn, TextColumn } from '../frame';
import { notUtf8, parseError } from './dialect';
import { type Misfits, Mode, type Scanned, type ScannedNumbers, type ScannedText } from './native';
import type { CsvFile } from './scan';
import { type Tally, type Typing, tallyFor } from './tally';

export const doubtMessage = (name: string, cell: string): string =>
  `the decimal mark of ${show(cell)} in column ${show(name)} is in doubt. Set the ` +
  '`decimal` option to "." or ",", correct the cell, or read the column as text with `types`.';

export class ColumnMaker {
  constructor(private readonly file: CsvFile) {}

  readonly textMode = ({ index }: Selection): number =>
    this.file.dialect.traits[index].missingInText ? Mode.text : Mode.category;

  /** Columns that begin with numbers are scanned as numbers, which keeps no text. */
  readonly firstMode = (column: Selection): number => {
    const isNumber = column.type
      ? column.type === 'number' && !this.known(column).clock
      : !this.file.dialect.traits[column.index].wordy;
    return isNumber ? Mode.number : this.textMode(column);
  };

  newTally(column: Selection): Tally | undefined {
    return tallyFor(column, this.file.dialect.traits[column.index], this.file.options);
  }

  /** What a column's reading or the options say about its cells. */
  private known({ index }: Selection): CellFormat {
    return this.file.dialect.traits[index].given ?? this.file.options;
  }

  private readonly fail = (line: number, fault: string): Error =>
    parseError(this.file.source, line, fault);

  /** Undefined for text. */
  private typingOf(column: Selection, tally?: Tally): Typing | undefined {
    const { type } = column;
    if (tally) return tally.verdict(this.fail);
    if (!type || type === 'text') return undefined;
    return { type, dateOrder: type === 'boolean' ? undefined : this.known(column).dateOrder };
  }

  /** Whether a column scanned as numbers is text. Throws where its words look like slips. */
  isMixed({ index, name, type }: Selection, column: Misfits | ScannedText, rows: number): boolean {
    if ('codes' in column || column.words === 0) return false;
    const { missing, firstWord, firstWordLine } = column;
    const words = column.words - column.doubts;
    if (
      !type &&
      words > 0 &&
      (this.file.options.keepText || !areStrays(words, rows - missing - words))
    )
      return true;
    if (firstWord.includes('\ufffd'))
      throw this.fail(firstWordLine, notUtf8(`column ${show(name)}`, firstWord));
    const expected = this.file.dialect.traits[index].given?.decimal;
    if (column.firstIsDoubt && expected && !this.file.options.decimal) {
      throw this.fail(
        firstWordLine,
        `${show(firstWord)} in column ${show(name)} has another decimal mark than the ` +
          `${show(expected)} of the model, or of the folder's other parts. Set the \`decimal\` option to this ` +
          "file's mark, or correct the cell.",
      );
    }
    if (column.firstIsDoubt) throw this.fail(firstWordLine, doubtMessage(name, firstWord));
    const { hasHeader, top } = this.file.dialect;
    const remedy = hasHeader ? 'skipLines' : 'header';
    const hint =
      firstWordLine === top.line + Number(hasHeader)
        ? ` If this line is the header, set the \`${remedy}\` option.`
        : '';
    throw this.fail(firstWordLine, misfitMessage(name, 'number', firstWord) + hint);
  }

  async decode(name: string, scanned: ScannedText): Promise<TextColumn> {
    const { codes, offsets, lines } = scanned;
    const bytes = Buffer.from(scanned.bytes.buffer, 0, scanned.bytes.length);
    const levels = await arrayOf(lines.length, this.file.options.signal, (code) => {
      const level = bytes.toString('utf8', offsets[code], offsets[code + 1]);
      if (level.includes('\ufffd') && !isUtf8(bytes.subarray(offsets[code], offsets[code + 1])))
        throw this.fail(lines[code], notUtf8(`column ${show(name)}`, level));
      return level;
    });
    return { name, type: 'text', codes, levels };
  }

  /** Of a view that is all text. */
  decodeAll(columns: Selection[], view: Scanned): Promise<TextColumn[]> {
    return mapInOrder(columns, ({ name }, at) =>
      this.decode(name, view.columns[at] as ScannedText),
    );
  }

  /**
   * `tally` has counted the whole column, of which `scanned` may be a part. Without one, `scanned`
   * is counted here where its type depends on its cells.
   */
  async finish(
    column: Selection,
    scanned: ScannedNumbers | ScannedText,
    tally?: Tally,
  ): Promise<Column> {
    if ('values' in scanned) return this.numbers(column, scanned);
    const { index, name } = column;
    const text = await this.decode(name, scanned);
    const counted = tally ?? (await this.newTally(column)?.add(text, scanned.lines));
    const typing = this.typingOf(column, counted);
    if (!typing) {
      const missing = this.file.dialect.traits[index].missingInText;
      const kept = await dropLevels(text, missing ?? MISSING_IN_TEXT, this.file.options);
      const decimal =
        this.file.options.keepText && !column.type ? this.decimalOf(column) : undefined;
      return withReading({ ...kept, ...(decimal && { reading: { decimal } }) }, { missing });
    }
    const { type, dateOrder } = typing;
    const known = this.known(column);
    const reader = new ValueReader(type, { ...known, dateOrder });
    const { values } = await reader.all(listOf(text.levels), this.file.options, (code) =>
      this.fail(scanned.lines[code], misfitMessage(name, type, text.levels[code], known)),
    );
    const { missing, localTime } = known;
    return withReading(
      { name, type, values: gather(values, text.codes) },
      { dateOrder, missing, localTime },
    );
  }

  /** A point that nothing in the file speaks for is not worth remembering. */
  private decimalOf({ index }: Selection): CellFormat['decimal'] {
    const { mark } = this.file.dialect.traits[index];
    return mark >= Mark.comma ? ',' : mark === Mark.point ? '.' : undefined;
  }

  private numbers(column: Selection, scanned: ScannedNumbers): NumericColumn {
    const decimal = this.decimalOf(column);
    const { missing } = this.known(column);
    const reader = missing && new ValueReader('number', { decimal, missing });
    const values = reader?.marksNumbers ? reader.numbers(scanned.values).values : scanned.values;
    const complete = scanned.missing + scanned.words === 0 && !reader?.marksNumbers;
    return withReading(
      { name: column.name, type: 'number', values, ...(complete && { complete }) },
      { decimal, missing },
    );
  }
}
