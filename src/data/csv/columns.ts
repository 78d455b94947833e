// Turns what the scanner found into columns.
import { isUtf8 } from 'node:buffer';
import { show } from '../../core/text/show';
import type { ByteSource } from '../bytes/source';
import {
  areStrays,
  isMissingCell,
  Mark,
  MISSING_IN_TEXT,
  misfitMessage,
  numericMarkers,
  PARSERS,
  parseCell,
} from '../cells';
import { type Selection, selectColumns } from '../columns';
import { dropLevels, expandLevels, parseLevels } from '../convert';
import type { CellFormat, Column, NumericColumn, TextColumn } from '../frame';
import type { BatchOptions } from '../options';
import { Pacer } from '../pace';
import { type Dialect, notUtf8, parseError } from './dialect';
import { type Misfits, Mode, type ScannedNumbers, type ScannedText } from './native';
import { dateParser, type Parser, Tally } from './tally';

export class ColumnMaker {
  private readonly pacer: Pacer;

  constructor(
    private readonly source: ByteSource,
    private readonly dialect: Dialect,
    private readonly options: BatchOptions,
  ) {
    this.pacer = new Pacer(options.signal);
  }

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
    await tally.add(text, scanned.lines, this.known(column), this.pacer);
  }

  /** What a column's reading or the options say about its cells. */
  private known({ index }: Selection): CellFormat {
    return this.dialect.traits[index].given ?? this.options;
  }

  private readonly fail = (line: number, fault: string): Error =>
    parseError(this.source, line, fault);

  private parserOf(column: Selection, tally?: Tally): Parser | undefined {
    const { type } = column;
    if (tally) return tally.verdict(this.fail);
    const known = this.known(column);
    if ((type === 'number' && known.clock) || (type === 'date' && known.localTime))
      return [type, (cell) => parseCell(cell, type, known), known.dateOrder];
    if (type === 'date') return dateParser(column, known.dateOrder);
    return type === 'boolean' ? [type, PARSERS.boolean] : undefined;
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
    const levels = await this.pacer.fill(new Array<string>(lines.length), (code) => {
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
    const { pacer } = this;
    const { index, name } = column;
    const parser = this.parserOf(column, tally);
    const text = await this.decode(name, scanned);
    if (!parser) {
      const missing = this.dialect.traits[index].missingInText;
      const kept = await dropLevels(text, missing ?? MISSING_IN_TEXT, pacer);
      const decimal = this.options.keepText && !column.type ? this.decimalOf(column) : undefined;
      return { ...kept, ...readingOf({ missing, decimal }) };
    }
    const [type, parse, dateOrder] = parser;
    const known = this.known(column);
    const read = (cell: string): number | undefined =>
      isMissingCell(cell, known) ? Number.NaN : parse(cell);
    const parsed = await parseLevels(text.levels, read, [], pacer);
    if (typeof parsed === 'number') {
      throw this.fail(scanned.lines[parsed], misfitMessage(name, type, text.levels[parsed], known));
    }
    const values = await expandLevels(text, type, parsed, pacer);
    return {
      ...values,
      ...readingOf({ dateOrder, missing: known.missing, localTime: known.localTime }),
    };
  }

  /** A point that nothing in the file speaks for is not worth remembering. */
  private decimalOf({ index }: Selection): CellFormat['decimal'] {
    const { mark } = this.dialect.traits[index];
    return mark >= Mark.comma ? ',' : mark === Mark.point ? '.' : undefined;
  }

  private async numbers(column: Selection, scanned: ScannedNumbers): Promise<NumericColumn> {
    const { values } = scanned;
    const decimal = this.decimalOf(column);
    const { missing } = this.known(column);
    const markers = numericMarkers({ decimal, missing });
    if (markers.length > 0) {
      await this.pacer.fill(values, (row) =>
        markers.includes(values[row]) ? Number.NaN : values[row],
      );
    }
    return {
      name: column.name,
      type: 'number',
      values,
      ...(scanned.missing + scanned.words + markers.length === 0 && { complete: true }),
      ...readingOf({ decimal, missing }),
    };
  }
}

/** A column's `reading`, without what is unsettled. */
function readingOf(reading: CellFormat): { reading?: CellFormat } {
  const settled = Object.entries(reading).filter(([, value]) => value !== undefined);
  return settled.length > 0 ? { reading: Object.fromEntries(settled) } : {};
}
