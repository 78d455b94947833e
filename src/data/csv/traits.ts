// How each column is written, as told by the first rows. They alone decide, so that every way of
// reading a file gives the same values in one pass; a later cell that disagrees is an error.
import { Mark, MISSING_IN_TEXT } from '../cells';
import type { CellFormat } from '../frame';
import type { ReadOptions } from '../options';
import { DecimalMarks, type SampleRow } from './native';
import { isDateOrBoolean, isMostly, isNumberAt } from './rows';

export interface Traits {
  /** More words than numbers. */
  wordy: boolean;
  mayBeDatesOrBooleans: boolean;
  mark: number;
  /** The markers of a missing value among text, where not the usual ones. */
  missingInText?: readonly string[];
  /** The reading that the column was given, which leaves nothing to guess. */
  given?: CellFormat;
}

function provenMark(rows: SampleRow[], index: number): string | undefined {
  const count = (reading: string): number =>
    rows.filter(({ readings }) => readings[index] === reading).length;
  const [points, commas] = [count(DecimalMarks.point), count(DecimalMarks.comma)];
  if (points + commas === 0) return undefined;
  return commas > points ? ',' : '.';
}

/** Where a reading has no mark, the file's is only likely, so that no cell has two values. */
function givenMark({ decimal }: CellFormat, guessed: number): number {
  if (decimal) return decimal === ',' ? Mark.comma : Mark.point;
  return guessed >= Mark.comma ? Mark.likelyComma : Mark.likelyPoint;
}

/** `body` holds, for each column, the rows that have no missing value there. */
export function columnTraits(
  body: SampleRow[][],
  { decimal, missing }: ReadOptions,
  readings: (CellFormat | undefined)[],
): Traits[] {
  const wordy = body.map((rows, index) => isMostly(rows, (row) => !isNumberAt(row, index)));
  const proven = body.map(
    (rows, index) => decimal ?? (wordy[index] ? undefined : provenMark(rows, index)),
  );
  const [hasPoints, hasCommas] = [proven.includes('.'), proven.includes(',')];
  const otherwise = hasCommas ? Mark.likelyComma : hasPoints ? Mark.point : Mark.likelyPoint;
  return body.map((rows, index) => {
    const isCode = ({ cells, quoted }: SampleRow): boolean =>
      quoted[index] !== 'q' && /^[A-Z]{2,5}$/.test(cells[index]);
    // Where columns differ in their marks, the others say nothing about this one.
    const unproven = hasPoints && hasCommas ? Mark.likelyPoint : otherwise;
    const mark = proven[index] ? (proven[index] === ',' ? Mark.comma : Mark.point) : unproven;
    const given = readings[index];
    // Among capitals such as US and EU, NA is no missing value.
    const guessedMissing = missing ?? (rows.every(isCode) ? MISSING_IN_TEXT : undefined);
    return {
      wordy: wordy[index],
      mayBeDatesOrBooleans:
        rows.length === 0 ||
        (wordy[index] && isMostly(rows, (row) => isDateOrBoolean(row.cells[index]))),
      mark: given ? givenMark(given, mark) : mark,
      missingInText: given ? given.missing : guessedMissing,
      given,
    };
  });
}
