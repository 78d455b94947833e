import type { Warning } from '../core/errors';
import { checkedLater, RUN_RULES, type Rules, type RunOptions } from '../core/options';
import { isDataFile } from '../data/bytes/source';
import { withTable } from '../data/formats';
import type { TableFile } from '../data/formats/table-file';
import type { Frame } from '../data/frame';
import { type Data, readFrame } from '../data/load';
import { type BatchOptions, checkReadOptions } from '../data/options';
import { conform } from './conform';
import { type InputColumn, inputColumns, readingToUse, typeToRead } from './input-columns';
import { noMismatches, reportMismatches } from './mismatches';
import type { Predictor } from './predictor';
import { type FormatOptions, PROBLEM_RULES } from './problem/options';

export interface PredictOptions extends RunOptions {
  /** Where the new rows are written otherwise than the training rows were. */
  read?: FormatOptions;
  /** With two classes: predict the positive one from this probability up, in place of the model's own threshold. */
  threshold?: number;
  /** Is told of unseen categories, of numbers far outside the training range and of columns without values. By default, `process.emitWarning`. */
  onWarning?: (warning: Warning) => void;
}

export const PREDICT_RULES: Rules<PredictOptions> = {
  read: PROBLEM_RULES.read,
  threshold: checkedLater,
  onWarning: ['a function', (value) => typeof value === 'function'],
  ...RUN_RULES,
};

/** How to read a predictor's columns, and `others`. */
export function inputOptions(
  predictor: Predictor,
  { read, signal, threads }: PredictOptions,
  others: InputColumn[] = [],
): BatchOptions {
  checkReadOptions(read ?? {});
  const inputs = [...others, ...inputColumns(predictor)];
  const types = Object.fromEntries(inputs.map((input) => [input.name, typeToRead(input, read)]));
  const options = { ...read, signal, threads, columns: Object.keys(types), types };
  if (!inputs.some(({ reading }) => reading)) return options;
  // The caller's markers go into each reading, since as an option they would replace the model's.
  const known = inputs.filter(({ reading }) => reading || read?.missing);
  const readings = Object.fromEntries(
    known.map((input) => [input.name, readingToUse(input, read)]),
  );
  return { ...options, missing: undefined, readings };
}

export const inputNames = (predictor: Predictor): string[] =>
  inputColumns(predictor).map(({ name }) => name);

/** The model's column names tell whether there is a header better than the cells do. */
export async function hasHeader(
  predictor: Predictor,
  table: TableFile,
  { read }: PredictOptions,
): Promise<boolean | undefined> {
  if (read?.header !== undefined) return read.header;
  const firstRow = await table.names({ ...read, header: true });
  const given = new Set(firstRow.map((name) => name.toLowerCase()));
  const needed = inputNames(predictor);
  const areGiven = needed.every((name) => given.has(name.toLowerCase()));
  const arePlaces = needed.every((name) => /^column\d+$/.test(name));
  return areGiven === arePlaces ? undefined : areGiven;
}

/** A row of nothing but missing values is kept, so that results line up with the rows of a file. */
export function readInputs(
  predictor: Predictor,
  data: Data,
  options: PredictOptions,
): Promise<Frame> {
  const read = inputOptions(predictor, options);
  if (!isDataFile(data)) return readFrame(data, read, inputNames(predictor));
  return withTable(data, read, async (table) => {
    const header = await hasHeader(predictor, table, options);
    const everyRow: BatchOptions = { ...read, header, keepEmptyRows: true };
    return table.read(everyRow);
  });
}

/** New rows in the predictor's terms. What did not fit has been reported. */
export async function loadInputs(
  predictor: Predictor,
  data: Data,
  options: PredictOptions,
): Promise<Frame> {
  const mismatches = noMismatches();
  const source = await readInputs(predictor, data, options);
  const frame = await conform(predictor, source, mismatches, options);
  reportMismatches(predictor, mismatches, options.onWarning);
  return frame;
}
