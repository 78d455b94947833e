import type { ExecutorOptions } from '../../core/executor-options';
import { gather, matrixColumn } from '../../core/native/columns';
import {
  checkOptions,
  invalidOption,
  names as nameList,
  type Rules,
  wholeNumber,
} from '../../core/options';
import { distinctNames, findName } from '../../data/columns';
import { withTable } from '../../data/formats';
import type { Batch, Column, Frame } from '../../data/frame';
import type { BatchOptions } from '../../data/options';
import type { WriteOptions } from '../../data/write/write-table';
import type { FrameWriter } from '../../data/write/writer';
import { conform } from '../conform';
import { EXPLAIN_RULES, type ExplainOptions, explainFrame, loadBackground } from '../explain';
import { hasHeader, inputNames, inputOptions, type PredictOptions } from '../inputs';
import { type InputMismatches, noMismatches, reportMismatches } from '../mismatches';
import { type Predicted, type Predictor, predictFrame } from '../predictor';
import type { Schema } from '../problem/problem';
import { oneAhead } from './ahead';
import { reasonColumns } from './reasons';

export interface ScoreOptions extends ExplainOptions {
  /** Adds this many of each row's strongest reasons. */
  explain?: number;
  /** Input columns to copy to the output; `*` stands for all. */
  keep?: readonly string[];
}

export const SCORE_RULES: Rules<ScoreOptions> = {
  ...EXPLAIN_RULES,
  keep: nameList,
  explain: wholeNumber(1, 1000),
};

function outputColumns({ classes }: Schema, { values, decisions }: Predicted): Column[] {
  const name = 'prediction';
  if (classes.length === 0) return [{ name, type: 'number', values }];
  const probabilities = classes.map(
    (label, k): Column => ({
      name: `probability_${label}`,
      type: 'number',
      values: matrixColumn(values, classes.length, k),
    }),
  );
  if (typeof classes[0] === 'string') {
    return [
      { name, type: 'text', codes: decisions, levels: classes.map(String) },
      ...probabilities,
    ];
  }
  const type = typeof classes[0] === 'boolean' ? 'boolean' : 'number';
  const labels = gather(Float64Array.from(classes, Number), decisions);
  return [{ name, type, values: labels }, ...probabilities];
}

/** `background` has been read. */
export interface Scoring extends PredictOptions {
  explain?: number;
  background?: Frame;
}

export async function scoringOf(
  predictor: Predictor,
  options: ScoreOptions,
): Promise<Pick<Scoring, 'explain' | 'background'>> {
  const { explain, background, read, signal, threads, onWarning } = options;
  if (explain === undefined && background !== undefined)
    throw invalidOption('`background` needs `explain`.');
  return {
    explain,
    background: await loadBackground(predictor, { background, read, signal, threads, onWarning }),
  };
}

/** The columns that scoring adds, without rows. */
export async function emptyOutputs(
  predictor: Predictor,
  { explain = 0 }: Scoring,
): Promise<Column[]> {
  const [values, decisions] = [new Float64Array(), new Int32Array()];
  const nothing = { features: inputNames(predictor), base: [], values };
  return [
    ...outputColumns(predictor.schema, { values, decisions }),
    ...(await reasonColumns(nothing, { rows: 0, columns: [] }, decisions, explain, {})),
  ];
}

async function* scoreBatches(
  predictor: Predictor,
  batches: AsyncIterable<Batch>,
  mismatches: InputMismatches,
  options: Scoring,
): AsyncGenerator<Frame> {
  const { explain, background } = options;
  for await (const batch of batches) {
    const { rows, verbatim } = batch;
    const frame = await conform(predictor, batch, mismatches, options);
    const predicted = await predictFrame(predictor, frame, options);
    const outputs = outputColumns(predictor.schema, predicted);
    if (explain) {
      const found = await explainFrame(predictor, frame, options, background);
      outputs.push(...(await reasonColumns(found, frame, predicted.decisions, explain, options)));
    }
    // In a clash the kept column gives way, so that `prediction` is always this model's.
    const names = distinctNames([...outputs, ...verbatim].map(({ name }) => name));
    const kept = verbatim.map((column, at) => ({
      ...column,
      name: names[outputs.length + at],
      spelt: true,
    }));
    yield { rows, columns: [...kept, ...outputs] };
  }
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
