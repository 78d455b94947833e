// Decides whether a column of text holds booleans or dates, from all of its cells.
import { show } from '../../core/text/show';
import { inTurns } from '../../core/turns';
import {
  areStrays,
  isDateInSomeOrder,
  misfitMessage,
  parseDate,
  parseTrueOrFalse,
  utcOffset,
  ValueReader,
} from '../cells';
import { levelCounts, type Selection } from '../columns';
import type { CellFormat, DateOrder, NumericColumn, TextColumn } from '../frame';
import type { BatchOptions } from '../options';
import type { Traits } from './traits';

/** How to read a column's text. */
export interface Typing {
  type: NumericColumn['type'];
  dateOrder?: DateOrder;
}

/** A season such as 2012-13, whose forerunners look like months. */
const SEASON = /^\d{4}[-/]\d\d?$/;

interface Place {
  cell: string;
  line: number;
}

interface Candidate extends Typing {
  parse(cell: string): number | undefined;
  /** The rows that it refuses, and the first of them. */
  words: number;
  first?: Place;
}

/** Numbers are dates only in a column that is declared to hold dates. */
function dateCandidate({ type }: Selection, dateOrder: DateOrder): Candidate {
  const declared = type === 'date' && new ValueReader(type, { dateOrder, missing: [] });
  const parse = (cell: string) => (declared ? declared.one(cell) : parseDate(cell, dateOrder));
  return { type: 'date', dateOrder, parse, words: 0 };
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
    private readonly reading: CellFormat,
    private readonly options: BatchOptions,
  ) {
    const order = reading.dateOrder;
    this.candidates = (order ? [order] : (['dmy', 'mdy'] as const)).map((each) =>
      dateCandidate(column, each),
    );
    if (!column.type)
      this.candidates.unshift({ type: 'boolean', parse: parseTrueOrFalse, words: 0 });
  }

  /** `verdict` names a cell by the line on which its level first appears, or else by its code. */
  async add(column: TextColumn, lines?: Float64Array): Promise<Tally> {
    const { levels } = column;
    const counts = levelCounts(column);
    const markers = new ValueReader('boolean', this.reading);
    await inTurns(levels.length, this.options.signal, (begin, end) => {
      for (let code = begin; code < end; code++)
        if (!markers.isMissing(levels[code]))
          this.addCell(levels[code], lines?.[code] ?? code, counts[code]);
    });
    return this;
  }

  private addCell(cell: string, line: number, rows: number): void {
    this.filled += rows;
    let date: number | undefined;
    for (const candidate of this.candidates) {
      const { type, parse } = candidate;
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
      this.hasOffsets ||= !!this.options.keepText && utcOffset(cell) !== 0;
    }
  }

  /** How to read the column, or undefined for text. */
  verdict(fail: (line: number, fault: string) => Error): Typing | undefined {
    const { name, type } = this.column;
    const [best, next] = [...this.candidates].sort((a, b) => a.words - b.words);
    if (!best.first) {
      const isText = !type && this.hasOffsets;
      if (!next || next.first) return isText ? undefined : best;
      // Either order fits, so the cells settle neither.
      if (!this.twofold) return isText ? undefined : { type: best.type };
      throw fail(
        this.twofold.line,
        `${show(this.twofold.cell)} in column ${show(name)} could have the day or the month first. ` +
          'Set the `dateOrder` option to "dmy" or "mdy".',
      );
    }
    const { cell, line } = best.first;
    if (!type && SEASON.test(cell) && best.type === 'date' && !this.hasDays) return undefined;
    if (best.type === 'date' && isDateInSomeOrder(cell)) {
      if (!type && this.nonDates > 0 && !areStrays(this.nonDates, this.filled - this.nonDates))
        return undefined;
      throw fail(
        line,
        `${show(cell)} in column ${show(name)} has its day and month in another order than the ` +
          'other dates or the `dateOrder` option. A column has one order.',
      );
    }
    const isLeftToCaller =
      this.options.keepText && (best.type === 'date' ? this.hasDays : best.words > 1);
    if (!type && (isLeftToCaller || !areStrays(best.words, this.filled - best.words)))
      return undefined;
    throw fail(line, misfitMessage(name, best.type, cell));
  }
}

/** Undefined where how to read the column's text does not depend on its cells. */
export function tallyFor(
  column: Selection,
  { given, mayBeDatesOrBooleans }: Traits,
  options: BatchOptions,
): Tally | undefined {
  const depends = column.type
    ? column.type === 'date' && !given && !options.dateOrder
    : mayBeDatesOrBooleans;
  return depends ? new Tally(column, given ?? options, options) : undefined;
}
