// What a fitted model really costs: the bytes of its file, and the time of `predictRow`.
import { takeBreak } from '../../core/turns';
import { cellsOf, type Frame } from '../../data/frame';
import { labelOf } from '../../data/groups';
import { rowScorer } from '../../model/conform';
import type { Predictor } from '../../model/predictor';
import { packPredictor } from '../../model/saved/save';
import { evenlySpaced } from '../../splits/rows';

export interface Cost {
  /** Of the saved model. */
  bytes: number;
  /** Of `predictRow`, on this machine. */
  rowMicroseconds: number;
}

/** What the limits did to the choice. */
export interface Limited extends Cost {
  /** Where the best model was over a limit: what it measured, and how the one handed back compares. */
  best?: Cost & {
    /** The cross-validated error of the model handed back, as a multiple of the best one's. */
    errorRatio: number;
  };
  /** Whether the model learnt from the best one's predictions. */
  isDistilled: boolean;
}

export const COSTS = ['bytes', 'rowMicroseconds'] as const;

export const costBy = (each: (kind: keyof Cost) => number): Cost => ({
  bytes: each('bytes'),
  rowMicroseconds: each('rowMicroseconds'),
});

const TIMED = { rows: 32, rounds: 9, warmUpMilliseconds: 5 };

/** The middle one of several rounds, so that a pause of the machine does not count. */
async function timeRows(predictor: Predictor, frame: Frame): Promise<number> {
  const rows = Array.from(evenlySpaced(frame.rows, TIMED.rows), (row) =>
    Object.fromEntries(frame.columns.map((each) => [each.name, labelOf(each, cellsOf(each)[row])])),
  );
  const score = rowScorer(predictor);
  const round = (): number => {
    const started = performance.now();
    for (const row of rows) score(row);
    return performance.now() - started;
  };
  const isWarm = performance.now() + TIMED.warmUpMilliseconds;
  while (performance.now() < isWarm) round();
  const times: number[] = [];
  while (times.length < TIMED.rounds) times.push(await takeBreak().then(round));
  return (1000 * times.sort((a, b) => a - b)[TIMED.rounds >> 1]) / rows.length;
}

export const savedBytes = async (predictor: Predictor): Promise<number> =>
  (await packPredictor(predictor)).reduce((sum, { length }) => sum + length, 0);

export const measure = async (predictor: Predictor, frame: Frame): Promise<Cost> => ({
  bytes: await savedBytes(predictor),
  rowMicroseconds: await timeRows(predictor, frame),
});
