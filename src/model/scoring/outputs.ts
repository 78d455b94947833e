// The columns that scoring adds to some rows.
import { gather, matrixColumn } from '../../core/native/columns';
import { textColumn } from '../../data/convert';
import type { Column, Frame } from '../../data/frame';
import type { Label } from '../../data/labels';
import { conform } from '../conform';
import { explainFrame } from '../explain';
import type { PredictOptions } from '../inputs';
import { intervalsAround, setAt, setsAround } from '../intervals';
import { noMismatches } from '../mismatches';
import { type Predicted, type Predictor, predictFrame, targetsOf } from '../predictor';
import type { Schema } from '../problem/problem';
import { reasonColumns } from './reasons';
import { aimOf } from './towards';

/** `background` has been read. */
export interface Scoring extends PredictOptions {
  explain?: number;
  background?: Frame;
  interval?: number;
  top?: number;
  towards?: Label;
}

function predictionColumns({ classes }: Schema, { values, decisions }: Predicted): Column[] {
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

async function intervalColumns(
  predictor: Predictor,
  frame: Frame,
  values: Float64Array,
  level: number,
  options: Scoring,
): Promise<Column[]> {
  const { classes } = predictor.schema;
  if (classes.length === 0) {
    const ends = await intervalsAround(predictor, frame, values, level, options);
    return (['lower', 'upper'] as const).map((name) => ({
      name,
      type: 'number',
      values: ends[name],
    }));
  }
  const sets = await setsAround(predictor, frame, values, level, options);
  const textAt = (row: number): string => setAt(sets, classes, row).join('|');
  return [await textColumn('classes', frame.rows, textAt, options)];
}

async function outputsOfTarget(predictor: Predictor, frame: Frame, options: Scoring) {
  const { explain, background, interval, top, towards } = options;
  const predicted = await predictFrame(predictor, frame, options);
  const outputs = predictionColumns(predictor.schema, predicted);
  if (interval !== undefined)
    outputs.push(...(await intervalColumns(predictor, frame, predicted.values, interval, options)));
  if (!explain) return outputs;
  const found = await explainFrame(predictor, frame, options, background);
  const aim = (top ?? towards) === undefined ? undefined : aimOf(predictor.schema, towards);
  const wanted = { count: explain, aim, decisions: predicted.decisions };
  return [...outputs, ...(await reasonColumns(found, frame, wanted, options))];
}

/** Runs `work` for each target, on a frame that was conformed to all of them. */
export async function forEachTarget<Result>(
  predictor: Predictor,
  frame: Frame,
  options: PredictOptions,
  work: (target: Predictor, frame: Frame) => Promise<Result>,
): Promise<[target: string, Result][]> {
  const results: [string, Result][] = [];
  for (const target of targetsOf(predictor)) {
    // Each target knows its own spellings of the categories.
    const own = predictor.others ? await conform(target, frame, noMismatches(), options) : frame;
    results.push([target.schema.target, await work(target, own)]);
  }
  return results;
}

/** The frame is as `conform` gives it. With several targets, each name's first word is followed by the target. */
export async function outputColumns(
  predictor: Predictor,
  frame: Frame,
  options: Scoring,
): Promise<Column[]> {
  const all = await forEachTarget(predictor, frame, options, (target, own) =>
    outputsOfTarget(target, own, options),
  );
  if (!predictor.others) return all[0][1];
  return all.flatMap(([target, columns]) =>
    columns.map((column) => ({
      ...column,
      name: column.name.replace(/^[a-z]+/, (word) => `${word}_${target}`),
    })),
  );
}
