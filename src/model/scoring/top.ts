// The rows that score highest, out of any number of batches.
import { combine, gather, highestRows } from '../../core/native/columns';
import type { RunOptions } from '../../core/options';
import { takeCells, withUsedLevels } from '../../data/columns';
import { concatFrames } from '../../data/formats/concat';
import type { Batch, Column, Frame, NumericColumn } from '../../data/frame';
import type { Label } from '../../data/labels';
import { conform } from '../conform';
import type { PredictOptions } from '../inputs';
import type { InputMismatches } from '../mismatches';
import { type Predictor, predictFrame } from '../predictor';
import { aimOf, scoresTowards } from './towards';

export interface Ranked {
  /** Their first kept column is each row's index in the input. */
  best: Batch;
  scores: Float64Array;
  /** How many rows they were chosen from. */
  seen: number;
}

function cut({ best, scores, seen }: Ranked, rows: Uint32Array): Ranked {
  const take = (columns: Column[]) => columns.map((each) => withUsedLevels(takeCells(each, rows)));
  return {
    best: { rows: rows.length, columns: take(best.columns), verbatim: take(best.verbatim) },
    scores: gather(scores, rows),
    seen,
  };
}

/** The best of both, where the rows of `later` follow those of `earlier`. */
export async function mergeRanked(
  earlier: Ranked | undefined,
  later: Ranked,
  top: number,
  run: RunOptions,
): Promise<Ranked> {
  if (!earlier || earlier.seen === 0) return later;
  const [index, ...kept] = later.best.verbatim;
  const moved = { ...index, values: combine((index as NumericColumn).values, '+', earlier.seen) };
  const join = async (first: Column[], second: Column[]): Promise<Column[]> => {
    const frames: Frame[] = [
      { rows: earlier.best.rows, columns: first },
      { rows: later.best.rows, columns: second },
    ];
    const { columns } = await concatFrames(frames, run);
    // A kept column also has the type that it is to be written in.
    return columns.map((column, at) => ({ ...first[at], ...column }) as Column);
  };
  const scores = new Float64Array(earlier.best.rows + later.best.rows);
  scores.set(earlier.scores);
  scores.set(later.scores, earlier.best.rows);
  const best = {
    rows: scores.length,
    columns: await join(earlier.best.columns, later.best.columns),
    verbatim: await join(earlier.best.verbatim, [moved, ...kept]),
  };
  return cut({ best, scores, seen: earlier.seen + later.seen }, highestRows(scores, top));
}

/** Undefined where there is no batch. */
export async function rankBatches(
  predictor: Predictor,
  batches: AsyncIterable<Batch>,
  mismatches: InputMismatches,
  options: PredictOptions & { top: number; towards?: Label },
): Promise<Ranked | undefined> {
  const { schema } = predictor;
  const aim = aimOf(schema, options.towards);
  let ranked: Ranked | undefined;
  for await (const batch of batches) {
    const frame = await conform(predictor, batch, mismatches, options);
    const { values } = await predictFrame(predictor, frame, options);
    const scores = scoresTowards(schema, values, aim);
    const rows = highestRows(scores, options.top);
    const own = cut({ best: batch, scores, seen: batch.rows }, rows);
    own.best.verbatim.unshift({
      name: 'row_index',
      type: 'number',
      values: Float64Array.from(rows),
    });
    ranked = await mergeRanked(ranked, own, options.top, options);
  }
  return ranked;
}
