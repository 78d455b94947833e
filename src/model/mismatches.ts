// What new rows held that a model could not use, counted by column.

import type { Warning } from '../core/errors';
import { emitWarning } from '../core/platform/host';
import { counted, show } from '../core/text/show';
import { sortLabels } from '../data/labels';
import type { Predictor } from './predictor';

export interface ColumnMismatches {
  /** Whether any row had a value. */
  hasValues: boolean;
  /** The rows whose value the model does not know, and the first few such values. */
  unknown: number;
  examples: string[];
  /** Whether those are categories, rather than words among numbers. */
  isText: boolean;
  /** The rows whose number is far outside the training `range`, and one such number. */
  far?: { rows: number; example: number; range: number[] };
}

/** Plain data, so that Spark's tasks can send theirs. */
export interface InputMismatches {
  rows: number;
  /** Those in which every input is missing. */
  emptyRows: number;
  columns: Map<string, ColumnMismatches>;
  /** The reader's, by message. */
  warnings: Map<string, Warning>;
}

const EXAMPLES = 3;

export const noMismatches = (): InputMismatches => ({
  rows: 0,
  emptyRows: 0,
  columns: new Map(),
  warnings: new Map(),
});

export function addColumn({ columns }: InputMismatches, name: string, own: ColumnMismatches): void {
  const sum = columns.get(name);
  columns.set(name, {
    hasValues: own.hasValues || sum?.hasValues === true,
    unknown: own.unknown + (sum?.unknown ?? 0),
    // One more than is shown, to tell whether there are others.
    examples: sortLabels(new Set([...(sum?.examples ?? []), ...own.examples])).slice(
      0,
      EXAMPLES + 1,
    ),
    isText: own.isText,
    far:
      own.far && sum?.far
        ? { ...sum.far, rows: sum.far.rows + own.far.rows }
        : (own.far ?? sum?.far),
  });
}

export function addWarnings(total: InputMismatches, warnings: Iterable<Warning> = []): void {
  for (const warning of warnings) total.warnings.set(warning.message, warning);
}

export function sumMismatches(parts: InputMismatches[]): InputMismatches {
  const total = noMismatches();
  for (const { rows, emptyRows, columns, warnings } of parts) {
    total.emptyRows += emptyRows;
    total.rows += rows;
    for (const [name, own] of columns) addColumn(total, name, own);
    addWarnings(total, warnings.values());
  }
  return total;
}

export function columnWarning(
  name: string,
  { hasValues, unknown, examples, isText }: ColumnMismatches,
  rows: number,
): Warning | undefined {
  if (rows > 0 && !hasValues) {
    return {
      code: 'MISSING_COLUMN',
      message: `Column ${show(name)} is absent or missing in ${rows === 1 ? 'the row' : `all ${counted(rows, 'row')}`}, so the model predicted without it.`,
    };
  }
  if (unknown === 0) return undefined;
  const shown = examples.slice(0, EXAMPLES).map(show).join(', ');
  const what = isText
    ? 'a category that is new to the model, or was too rare to learn'
    : "text that is not of the model's type";
  return {
    code: isText ? 'UNSEEN_CATEGORY' : 'UNREADABLE_VALUE',
    message: `Column ${show(name)}, in ${unknown} of ${counted(rows, 'row')}, has ${what}. It counts as a missing value: ${shown}${examples.length > EXAMPLES ? ' and others' : ''}.`,
  };
}

export function rangeWarning(name: string, far: ColumnMismatches['far'], rows: number): Warning[] {
  if (!far) return [];
  const message = `Column ${show(name)} is far outside its training range, about ${far.range.join(' to ')}, in ${far.rows} of ${counted(rows, 'row')}, such as ${far.example}. Those predictions are guesses.`;
  return [{ code: 'OUT_OF_RANGE', message }];
}

export function mismatchWarnings({
  rows,
  emptyRows,
  columns,
  warnings,
}: InputMismatches): Warning[] {
  const message = `${emptyRows} of ${counted(rows, 'row')} had no value in any of the model's columns, and were predicted all the same.`;
  return [
    ...warnings.values(),
    ...[...columns].flatMap(([name, own]) => columnWarning(name, own, rows) ?? []),
    ...[...columns].flatMap(([name, { far }]) => rangeWarning(name, far, rows)),
    // With one column that is an ordinary missing value; in all rows, each column has its warning.
    ...(emptyRows > 0 && emptyRows < rows && columns.size > 1
      ? [{ code: 'EMPTY_ROWS', message }]
      : []),
  ];
}

/** A server may meet new values for ever, so the memory of messages has a bound. */
const REMEMBERED = 1000;
const emitted = new WeakMap<Predictor, Set<string>>();

/** Gives each warning to `onWarning`; without one, to the process, once for each model. */
export function reportWarnings(
  predictor: Predictor,
  warnings: Warning[],
  onWarning?: (warning: Warning) => void,
): void {
  for (const warning of warnings) {
    if (onWarning) {
      onWarning(warning);
      continue;
    }
    const { message } = warning;
    const messages = emitted.get(predictor) ?? new Set();
    emitted.set(predictor, messages);
    if (messages.has(message)) continue;
    if (messages.size >= REMEMBERED) messages.clear();
    messages.add(message);
    emitWarning(warning);
  }
}

export const reportMismatches = (
  predictor: Predictor,
  mismatches: InputMismatches,
  onWarning?: (warning: Warning) => void,
): void => reportWarnings(predictor, mismatchWarnings(mismatches), onWarning);
