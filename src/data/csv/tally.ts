// Decides whether a column of text holds booleans or dates, from all of its cells.
import { show } from '../../core/text/show';
import { areStrays, isMissingCell, misfitMessage, parseTrueOrFalse } from '../cells';
import type { Selection } from '../columns';
import { type DateOrder, isDateInSomeOrder, parseDate, utcOffset } from '../dates';
import type { CellFormat, NumericColumn, TextColumn } from '../frame';
import { parseNumberDate } from '../number-dates';
import type { Pacer } from '../pace';

export type Parser = readonly [
  type: NumericColumn['type'],
  parse: (cell: string) => number | undefined,
  order?: DateOrder,
];

/** A season such as 2012-13, whose forerunners look like months. */
const SEASON = /^\d{4}[-/]\d\d?$/;

interface Place {
  cell: string;
  line: number;
}

interface Candidate {
  parser: Parser;
  /** The rows that it refuses, and the first of them. */
  words: number;
  first?: Place;
}

/** Numbers are dates only in a column that is declared to hold dates. */
export function dateParser({ type }: Selection, order?: DateOrder): Parser {
  const orNumber = type === 'date' ? parseNumberDate : undefined;
  return ['date', (cell) => parseDate(cell, order) ?? orNumber?.(cell), order];
}

export class Tally {
  private readonly candidates: Candidate[];
  private filled = 0;
  private nonDates = 0;
  private hasDays = false;
  private hasOffsets = false;
  /** The first date that depends on the order. */
  private twofold?: Place;

  constructor(
    private readonly column: Selection,
    order: DateOrder | undefined,
    private readonly keepText = false,
  ) {
    const parsers = (order ? [order] : (['dmy', 'mdy'] as const)).map((each) =>
      dateParser(column, each),
    );
    if (!column.type) parsers.unshift(['boolean', parseTrueOrFalse]);
    this.candidates = parsers.map((parser) => ({ parser, words: 0 }));
  }

  async add(
    { codes, levels }: TextColumn,
    lines: Float64Array,
    reading: CellFormat,
    pacer: Pacer,
  ): Promise<void> {
    const counts = new Float64Array(levels.length);
    await pacer.each(codes.length, (begin, end) => {
      for (let row = begin; row < end; row++) if (codes[row] >= 0) counts[codes[row]]++;
    });
    const addLevels = (begin: number, end: number): void => {
      for (let code = begin; code < end; code++) {
        if (!isMissingCell(levels[code], reading))
          this.addCell(levels[code], lines[code], counts[code]);
      }
    };
    await pacer.each(levels.length, addLevels, 1024);
  }

  private addCell(cell: string, line: number, rows: number): void {
    this.filled += rows;
    let date: number | undefined;
    for (const candidate of this.candidates) {
      const [type, parse] = candidate.parser;
      const value = parse(cell);
      if (value === undefined) {
        candidate.words += rows;
        candidate.first ??= { cell, line };
      } else if (type === 'date') {
        if (date !== undefined && date !== value) this.twofold ??= { cell, line };
        date = value;
      }
    }
    if (date === undefined) this.nonDates += rows;
    else {
      this.hasDays ||= !SEASON.test(cell);
      this.hasOffsets ||= this.keepText && utcOffset(cell) !== 0;
    }
  }

  /** How to read the column, or undefined for text. */
  verdict(fail: (line: number, fault: string) => Error): Parser | undefined {
    const { name, type } = this.column;
    const [best, next] = [...this.candidates].sort((a, b) => a.words - b.words);
    if (!best.first) {
      const [kind, parse] = best.parser;
      const isText = !type && this.hasOffsets;
      if (!next || next.first) return isText ? undefined : best.parser;
      // Either order fits, so the cells settle neither.
      if (!this.twofold) return isText ? undefined : [kind, parse];
      throw fail(
        this.twofold.line,
        `${show(this.twofold.cell)} in column ${show(name)} could have the day or the month first. ` +
          'Set the `dateOrder` option to "dmy" or "mdy".',
      );
    }
    const { cell, line } = best.first;
    if (!type && SEASON.test(cell) && best.parser[0] === 'date' && !this.hasDays) return undefined;
    if (best.parser[0] === 'date' && isDateInSomeOrder(cell)) {
      if (!type && this.nonDates > 0 && !areStrays(this.nonDates, this.filled - this.nonDates))
        return undefined;
      throw fail(
        line,
        `${show(cell)} in column ${show(name)} has its day and month in another order than the ` +
          'other dates or the `dateOrder` option. A column has one order.',
      );
    }
    const isLeftToCaller =
      this.keepText && (best.parser[0] === 'date' ? this.hasDays : best.words > 1);
    if (!type && (isLeftToCaller || !areStrays(best.words, this.filled - best.words)))
      return undefined;
    throw fail(line, misfitMessage(name, best.parser[0], cell));
  }
}
