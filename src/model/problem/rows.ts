// Which rows can be learnt from or scored, and how much each weighs.

import { FoldraceError, type Warning } from '../../core/errors';
import { presentRows, summarize } from '../../core/native/columns';
import { counted, show } from '../../core/text/show';
import { type Column, cellsOf } from '../../data/frame';
import { firstOutside } from '../../metrics/native';

export function hasMissing(column: Column): boolean {
  return column.type === 'text' ? column.codes.includes(-1) : column.values.includes(NaN);
}

export function isEmpty(column: Column): boolean {
  return column.type === 'text'
    ? column.codes.every((code) => code < 0)
    : column.values.every(Number.isNaN);
}

export function emptyColumnWarning(name: string): Warning {
  return {
    code: 'EMPTY_COLUMN',
    message: `Left out ${show(name)}, which is missing in every training row.`,
  };
}

export function missingTargetWarning(target: string, rows: number): Warning {
  return {
    code: 'MISSING_TARGET',
    message: `Left out ${counted(rows, 'row')} where the target ${show(target)} is missing.`,
  };
}

/** The rows whose target is present, or undefined where all are. */
export function labelledRows(target: Column, warnings: Warning[]): Uint32Array | undefined {
  const cells = cellsOf(target);
  if (cells.length === 0) throw new FoldraceError('INVALID_DATA', 'The data has no rows.');
  if (!hasMissing(target)) return undefined;
  const rows = presentRows([cells], cells.length);
  if (rows.length === 0) throw noTargetError(target.name, cells.length);
  warnings.push(missingTargetWarning(target.name, cells.length - rows.length));
  return rows;
}

function weightError({ name }: Column, expected: string): FoldraceError {
  return new FoldraceError(
    'INVALID_DATA',
    `The weight column ${show(name)}: expected ${expected}.`,
  );
}

/** The weights of some of the rows. `sourceRows` gives each one's index in the caller's data. */
export function weightsIn(column: Column, sourceRows?: Uint32Array): Float64Array {
  if (column.type === 'text') throw weightError(column, `numbers, found ${show(column.levels[0])}`);
  const { values } = column;
  const row = firstOutside(values, 0, Number.MAX_VALUE);
  if (row < 0) return values;
  const found = Number.isNaN(values[row]) ? 'a missing value' : values[row];
  throw weightError(
    column,
    `a finite number of at least 0, found ${found} at row index ${sourceRows?.[row] ?? row}`,
  );
}

/** The weights of all of the rows. */
export function checkedWeights(column: Column, sourceRows?: Uint32Array): Float64Array {
  const values = weightsIn(column, sourceRows);
  const total = summarize(values).sum;
  if (total > 1e-100 && total < 1e100) return values;
  throw weightError(column, `a total between 1e-100 and 1e100, found ${total}`);
}

/** For data of so many rows, none of which has a target. */
export function noTargetError(target: string, rows: number): FoldraceError {
  return new FoldraceError(
    'INVALID_DATA',
    rows > 0 ? `The target ${show(target)} is missing in every row.` : 'The data has no rows.',
  );
}
