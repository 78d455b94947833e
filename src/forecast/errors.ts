// How wrong the mixture was in the backtests, for the intervals.
import { combine, countCodes, scatter, unionOf } from '../core/native/columns';
import type { RunOptions } from '../core/options';
import type { Calibration } from '../model/predictor';
import { calibrate } from '../search/calibrate';
import type { WindowTable } from './backtests';
import type { Raced } from './race';
import { growthOf, pick, type Scaled } from './windows';

/** As for a random walk. It stands where the backtests cannot tell. */
const USUAL_GROWTH = 0.5;
const FEWEST_ERRORS = 100;

/** The tested windows in the order of their series, with the mixture's scaled forecasts. */
export interface Tested extends Scaled {
  rows: Uint32Array;
  backtests: Uint32Array;
  predictions: Float64Array;
}

export function testedWindows({ windows, splits }: WindowTable, raced: Raced): Tested {
  const { length } = windows.target;
  const [predictions, backtests] = [new Float64Array(length), new Uint32Array(length)];
  for (const [at, { test }] of splits.entries()) {
    scatter(predictions, test, raced.predictions[at]);
    scatter(backtests, test, new Uint32Array(test.length).fill(at));
  }
  const rows = unionOf(splits.map(({ test }) => test));
  return { ...pick({ ...windows, predictions, backtests }, rows), rows };
}

/** The power of the periods ahead that errors grow with: from the nearer half of them to the further. */
function growthIn({ ahead, target, predictions }: Tested, horizon: number): number {
  const counts = countCodes(ahead, horizon + 1);
  const sums = countCodes(
    ahead,
    horizon + 1,
    combine(combine(target, 'gap', predictions), 'min', 20),
  );
  const steps = [...counts.keys()].filter((step) => counts[step] > 0);
  if (target.length < FEWEST_ERRORS || steps.length < 2) return USUAL_GROWTH;
  const [near, far] = [steps.slice(0, steps.length >> 1), steps.slice(steps.length >> 1)].map(
    (some) => {
      const total = (term: (step: number) => number) =>
        some.reduce((sum, step) => sum + term(step), 0);
      const count = total((step) => counts[step]);
      return { error: total((step) => sums[step]) / count, logStep: total(Math.log) / some.length };
    },
  );
  const growth = Math.log(far.error / near.error) / (far.logStep - near.logStep);
  return Number(Math.min(1, Math.max(0, growth || 0)).toFixed(2));
}

/** The calibration is of scaled errors, divided by their growth, around a prediction of 0. */
export async function calibrateForecasts(
  { search, predictor }: Raced,
  tested: Tested,
  horizon: number,
  run: RunOptions & { seed?: number },
): Promise<{ growth: number; calibration?: Calibration }> {
  const growth = growthIn(tested, horizon);
  const { sample } = search.table;
  const target = new Float64Array(sample.data.rows);
  const errors = combine(tested.target, '-', tested.predictions);
  scatter(target, tested.rows, combine(errors, '/', growthOf(tested, horizon, growth)));
  const outOfFold = {
    rows: tested.rows,
    splits: tested.backtests,
    values: new Float64Array(errors.length),
  };
  const calibrationFor = await calibrate(
    { ...sample, data: { ...sample.data, target } },
    outOfFold,
    Infinity,
    run,
  );
  const calibration = await calibrationFor(predictor.schema);
  if (!calibration || errors.length >= FEWEST_ERRORS)
    return { growth, calibration: calibration && { ...calibration, isNonNegative: false } };
  // A few errors may all lie on one side by chance.
  const scores = calibration.scores.flatMap((score) => [-score, score]).sort((a, b) => a - b);
  return { growth, calibration: { scores } };
}
