// Turns what the scanner found into columns.
import { isUtf8 } from 'node:buffer';
import { gather } from '../../core/native/columns';
import { show } from '../../core/text/show';
import { arrayOf } from '../../core/turns';
import type { ByteSource } from '../bytes/source';
import { areStrays, listOf, Mark, MISSING_IN_TEXT, misfitMessage, ValueReader } from '../cells';
import { type Selection, selectColumns } from '../columns';
import { dropLevels } from '../convert';
import type { CellFormat, Column, NumericColumn, TextColumn } from '../frame';
import type { BatchOptions } from '../options';
import { type Dialect, notUtf8, parseError } from './dialect';
import { type Misfits, Mode, type ScannedNumbers, type ScannedText } from './native';
import { Tally, type Typing } from './tally';

export class ColumnMaker {
  constructor(
    private readonly source: ByteSource,
    private readonly dialect: Dialect,
    private readonly options: BatchOptions,
  ) {}

  /** Row numbers are read only when asked for. */
  select(): Selection[] {
    const { dialect, options } = this;
    const skipsIndex = dialect.hasIndex && !options.columns;
    return selectColumns(dialect.names, options).filter(
      ({ index, type }) => index > 0 || type || !skipsIndex,
    );
  }

  readonly textMode = ({ index }: Selection): number =>
    this.dialect.traits[index].missingInText ? Mode.text : Mode.category;

  /** Columns that begin with numbers are scanned as numbers, which keeps no text. */
  readonly firstMode = (column: Selection): number => {
    const isNumber = column.type
      ? column.type === 'number' && !this.known(column).clock
      : !this.dialect.traits[column.index].wordy;
    return isNumber ? Mode.number : this.textMode(column);
  };

  /** Undefined where how to read the column's text does not depend on its cells. */
  newTally(column: Selection): Tally | undefined {
    const { given, mayBeDatesOrBooleans } = this.dialect.traits[column.index];
    const { dateOrder } = given ?? this.options;
    const depends = column.type
      ? column.type === 'date' && !dateOrder && !given
      : mayBeDatesOrBooleans;
    return depends ? new Tally(column, dateOrder, this.options.keepText) : undefined;
  }

  async count(tally: Tally, column: Selection, scanned: ScannedText): Promise<void> {
    const text = await this.decode(column.name, scanned);
    await tally.add(text, scanned.lines, this.known(column), this.options);
  }

  /** What a column's reading or the options say about its cells. */
  private known({ index }: Selection): CellFormat {
    return this.dialect.traits[index].given ?? this.options;
  }

  private readonly fail = (line: number, fault: string): Error =>
    parseError(this.source, line, fault);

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
    if (!type && words > 0 && (this.options.keepText || !areStrays(words, rows - missing - words)))
      return true;
    if (firstWord.includes('\ufffd'))
      throw this.fail(firstWordLine, notUtf8(`column ${show(name)}`, firstWord));
    const expected = this.dialect.traits[index].given?.decimal;
    if (column.firstIsDoubt && expected && !this.options.decimal) {
      throw this.fail(
        firstWordLine,
        `${show(firstWord)} in column ${show(name)} has another decimal mark than the ` +
          `${show(expected)} of the model, or of the folder's other parts. Set the \`decimal\` option to this ` +
          "file's mark, or correct the cell.",
      );
    }
    if (column.firstIsDoubt) {
      throw this.fail(
        firstWordLine,
        `the decimal mark of ${show(firstWord)} in column ${show(name)} is in doubt. Set the ` +
          '`decimal` option to "." or ",", correct the cell, or read the column as text with `types`.',
      );
    }
    const { hasHeader, firstLine } = this.dialect;
    const remedy = hasHeader ? 'skipLines' : 'header';
    const hint =
      firstWordLine === firstLine
        ? ` If this line is the header, set the \`${remedy}\` option.`
        : '';
    throw this.fail(firstWordLine, misfitMessage(name, 'number', firstWord) + hint);
  }

  async decode(name: string, scanned: ScannedText): Promise<TextColumn> {
    const { codes, offsets, lines } = scanned;
    const bytes = Buffer.from(scanned.bytes.buffer, 0, scanned.bytes.length);
    const levels = await arrayOf(lines.length, this.options.signal, (code) => {
      const level = bytes.toString('utf8', offsets[code], offsets[code + 1]);
      if (level.includes('\ufffd') && !isUtf8(bytes.subarray(offsets[code], offsets[code + 1]))) {
        throw this.fail(lines[code], notUtf8(`column ${show(name)}`, level));
      }
      return level;
    });
    return { name, type: 'text', codes, levels };
  }

  /** `tally` has counted the whole column, of which `scanned` may be a part. */
  async finish(
    column: Selection,
    scanned: ScannedNumbers | ScannedText,
    tally?: Tally,
  ): Promise<Column> {
    if ('values' in scanned) return this.numbers(column, scanned);
    const { index, name } = column;
    const typing = this.typingOf(column, tally);
    const text = await this.decode(name, scanned);
    if (!typing) {
      const missing = this.dialect.traits[index].missingInText;
      const kept = await dropLevels(text, missing ?? MISSING_IN_TEXT, this.options);
      const decimal = this.options.keepText && !column.type ? this.decimalOf(column) : undefined;
      return { ...kept, ...readingOf({ missing, decimal }) };
    }
    const { type, dateOrder } = typing;
    const known = this.known(column);
    const reader = new ValueReader(type, { ...known, dateOrder });
    const { values } = await reader.all(listOf(text.levels), this.options, (code) =>
      this.fail(scanned.lines[code], misfitMessage(name, type, text.levels[code], known)),
    );
    return {
      name,
      type,
      values: gather(values, text.codes),
      ...readingOf({ dateOrder, missing: known.missing, localTime: known.localTime }),
    };
  }

  /** A point that nothing in the file speaks for is not worth remembering. */
  private decimalOf({ index }: Selection): CellFormat['decimal'] {
    const { mark } = this.dialect.traits[index];
    return mark >= Mark.comma ? ',' : mark === Mark.point ? '.' : undefined;
  }

  private numbers(column: Selection, scanned: ScannedNumbers): NumericColumn {
    const decimal = this.decimalOf(column);
    const { missing } = this.known(column);
    const reader = missing && new ValueReader('number', { decimal, missing });
    return {
      name: column.name,
      type: 'number',
      values: reader?.marksNumbers ? reader.numbers(scanned.values).values : scanned.values,
      ...(scanned.missing + scanned.words === 0 && !reader?.marksNumbers && { complete: true }),
      ...readingOf({ decimal, missing }),
    };
  }
}

/** A column's `reading`, without what is unsettled. */
function readingOf(reading: CellFormat): { reading?: CellFormat } {
  const settled = Object.entries(reading).filter(([, value]) => value !== undefined);
  return settled.length > 0 ? { reading: Object.fromEntries(settled) } : {};
}
