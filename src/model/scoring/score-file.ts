import type { ExecutorOptions } from '../../core/executor-options';
import { checkOptions, invalidOption, names as nameList, type Rules } from '../../core/options';
import { distinctNames, findName } from '../../data/columns';
import { withTable } from '../../data/formats';
import { constantColumn } from '../../data/formats/concat';
import type { Batch, Column, Frame } from '../../data/frame';
import type { Label } from '../../data/labels';
import type { BatchOptions } from '../../data/options';
import type { WriteOptions } from '../../data/write/write-table';
import type { FrameWriter } from '../../data/write/writer';
import { conform } from '../conform';
import { EXPLAIN_RULES, type ExplainOptions, loadBackground } from '../explain';
import { inputColumns } from '../input-columns';
import { hasHeader, inputOptions } from '../inputs';
import { LEVEL_RULE, levelWarnings, requireCalibration } from '../intervals';
import {
  type InputMismatches,
  noMismatches,
  reportMismatches,
  reportWarnings,
} from '../mismatches';
import { type Predictor, soleTarget, targetsOf } from '../predictor';
import { oneAhead } from './ahead';
import { outputColumns, type Scoring } from './outputs';
import { rankBatches } from './top';
import { aimOf, TOP_RULES } from './towards';

export interface ScoreOptions extends ExplainOptions {
  /** Adds this many of each row's strongest reasons. */
  explain?: number;
  /** Adds the columns `lower` and `upper`, or `classes`, at this level. */
  interval?: number;
  /** Writes only this many rows: those that score highest, from the top, each with its `row_index`. */
  top?: number;
  /** The class that `top` ranks by and that the reasons push towards; in regression, `high` or `low`. With `top`, the positive class or `high` by default. */
  towards?: Label;
  /** Input columns to copy to the output; `*` stands for all. By default none, or all where Spark reads or writes a URL or a table, since it keeps no order. */
  keep?: readonly string[];
}

export const SCORE_RULES: Rules<ScoreOptions> = {
  ...EXPLAIN_RULES,
  keep: nameList,
  interval: LEVEL_RULE,
  ...TOP_RULES,
};

/** Checks the options against the model, and reads the `background`. */
export async function scoringOf(predictor: Predictor, options: ScoreOptions): Promise<Scoring> {
  const { explain, background, interval, top, towards, read, signal, threads, onWarning } = options;
  if (explain === undefined && background !== undefined)
    throw invalidOption('`background` needs `explain`.');
  if (towards !== undefined && (explain ?? top) === undefined)
    throw invalidOption('`towards` needs `top` or `explain`.');
  if ((top ?? towards) !== undefined) aimOf(soleTarget(predictor).schema, towards);
  for (const target of interval === undefined ? [] : targetsOf(predictor)) {
    requireCalibration(target);
    reportWarnings(predictor, levelWarnings(target, interval as number), onWarning);
  }
  const rows = await loadBackground(predictor, { background, read, signal, threads, onWarning });
  return { explain, interval, top, towards, background: rows };
}

/** The columns that scoring adds, without rows. */
export async function emptyOutputs(predictor: Predictor, scoring: Scoring): Promise<Column[]> {
  const columns = inputColumns(predictor).map(({ name, type }) => constantColumn(name, type, 0));
  const outputs = await outputColumns(predictor, { rows: 0, columns }, scoring);
  const names = distinctNames(outputs.map(({ name }) => name));
  return outputs.map((column, at) => ({ ...column, name: names[at] }));
}

/** The batch's kept columns, and then those that scoring adds. */
export async function scoreBatch(
  predictor: Predictor,
  batch: Batch,
  mismatches: InputMismatches,
  options: Scoring,
): Promise<Frame> {
  const { rows, verbatim } = batch;
  const frame = await conform(predictor, batch, mismatches, options);
  const outputs = await outputColumns(predictor, frame, options);
  // In a clash the kept column gives way, so that `prediction` is always this model's.
  const names = distinctNames([...outputs, ...verbatim].map(({ name }) => name));
  const kept = verbatim.map((column, at) => ({
    ...column,
    name: names[outputs.length + at],
    spelt: true,
  }));
  return {
    rows,
    columns: [...kept, ...outputs.map((column, at) => ({ ...column, name: names[at] }))],
  };
}

async function* scoreBatches(
  predictor: Predictor,
  batches: AsyncIterable<Batch>,
  mismatches: InputMismatches,
  options: Scoring,
): AsyncGenerator<Frame> {
  const { top } = options;
  if (top === undefined) {
    for await (const batch of batches)
      yield await scoreBatch(predictor, batch, mismatches, options);
    return;
  }
  const ranked = await rankBatches(predictor, batches, mismatches, { ...options, top });
  if (ranked) yield await scoreBatch(predictor, ranked.best, noMismatches(), options);
}

/** How to read a table with these column names, for `scored`. */
export function scoringOptions(
  predictor: Predictor,
  names: string[],
  options: ScoreOptions,
): BatchOptions {
  const verbatim = (options.keep ?? []).flatMap((name) =>
    name === '*' ? names : names[findName(names, name, 'to be kept')],
  );
  return { ...inputOptions(predictor, options), keepEmptyRows: true, verbatim };
}

/** One batch is read while the one before is predicted and the one before that is written. */
export function scored(
  predictor: Predictor,
  batches: AsyncGenerator<Batch>,
  mismatches: InputMismatches,
  options: Scoring,
): AsyncGenerator<Frame> {
  return oneAhead(scoreBatches(predictor, oneAhead(batches), mismatches, options));
}

/** Writes a row for each row of the file, in order, and closes `writer`. */
export async function scoreFile(
  predictor: Predictor,
  path: string,
  writer: FrameWriter,
  options: ScoreOptions = {},
): Promise<void> {
  checkOptions(options, SCORE_RULES);
  const mismatches = noMismatches();
  const scoring = { ...options, ...(await scoringOf(predictor, options)) } as Scoring;
  await withTable(path, { ...options.read, signal: options.signal }, async (table) => {
    const read = { ...options.read, header: await hasHeader(predictor, table, options) };
    const names = await table.names({ ...read, signal: options.signal });
    const batches = table.batches(scoringOptions(predictor, names, { ...options, read }));
    for await (const frame of scored(predictor, batches, mismatches, scoring))
      await writer.write(frame);
  });
  await writer.close();
  reportMismatches(predictor, mismatches, options.onWarning);
}

export interface PredictFileOptions
  extends ScoreOptions,
    Omit<WriteOptions, 'format'>,
    ExecutorOptions {
  /** By default from the path's extension. Where Spark writes, also `orc`, `delta` or any other that it knows. */
  format?: WriteOptions['format'] | (string & {});
}
