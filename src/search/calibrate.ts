// Measures how wrong a model is on rows that it has not seen, for model/intervals.ts.
//
// In regression the errors are scaled by a spread: a small booster that predicts the size of a
// row's error (Lei et al., 2018). It is cross-fitted, so that no error is scaled by a model that saw it.
import {
  combine,
  distinct,
  gather,
  matrixColumn,
  quantiles,
  scatter,
  sortedDistinct,
  summarize,
} from '../core/native/columns';
import {
  type EngineData,
  type EngineFeature,
  type EngineSingle,
  fitModel,
  search,
} from '../core/native/engine';
import type { RunOptions } from '../core/options';
import { scoreErrors } from '../metrics/on-request';
import { spreadInputs } from '../model/intervals';
import type { Calibration } from '../model/predictor';
import { encodeFeatures } from '../model/problem/features';
import type { Problem, Schema } from '../model/problem/problem';
import { subsetProblem } from '../model/problem/subset';
import { evenlySpaced, sequence, splitsOfFolds } from '../splits/rows';
import type { OutOfFold } from './comparison';
import { inTime } from './in-time';

const MOST = { scores: 999, rows: 20_000, folds: 5 };
const FEWEST_ROWS_FOR_A_SPREAD = 100;
/** In mean errors. The floor keeps a spread from 0, and the ceiling keeps one wild error from shaping it. */
const SIZE = { floor: 0.02, ceiling: 20 };

/** Under `maxModelBytes`, a spread is one of the smallest, with this part of the room for derived columns. */
const SMALL = { spreads: 3, part: 30 };

const SPREADS: EngineSingle[] = [10, 20, 40, 70, 110, 160].map((trees) => ({
  model: 'gradient-boosting',
  params: {
    trees,
    loss: 'poisson',
    learningRate: 0.07,
    leaves: 8,
    minLeaf: 20,
    l2: 5,
    rowFraction: 0.8,
    featureFraction: 0.6,
  },
}));

const scoresOf = (values: Float64Array, weights?: Float64Array): number[] =>
  quantiles(values, MOST.scores, weights).map((score) => Number(score.toPrecision(4)));

/** The outer splits, as far as there are several; or else halves that keep to the same groups. */
function foldsOf(splits: Uint32Array, { link }: EngineData) {
  const own = distinct(splits);
  const keys = own.values.length > 1 ? own.codes : (link?.ranks ?? sequence(splits.length));
  const count = Math.min(MOST.folds, Math.max(2, own.values.length));
  const foldOf = Uint32Array.from(keys, (key) => key % count);
  return splitsOfFolds(foldOf, count).filter(({ test }) => test.length % splits.length > 0);
}

/** Undefined where no spread predicts the sizes of the errors better than a constant does. */
async function chooseSpread(data: EngineData, splits: Uint32Array, seed: number, run: RunOptions) {
  const folds = foldsOf(splits, data);
  const candidates = [...SPREADS.keys()].slice(0, data.derivedBytes ? SMALL.spreads : undefined);
  const units = folds.map(({ test }, split) => ({ split, test, candidates }));
  // A row that no fit predicts keeps the mean size.
  const fitted = [...SPREADS, 'constant'].map(() => new Float64Array(data.rows).fill(1));
  const request = { data, candidates: SPREADS, units, metrics: [], positive: 1, seed };
  await search(
    { ...request, keepPredictions: true, cheapestFirst: false },
    {
      ...run,
      onEvent(outcomes) {
        for (const { candidate, split, predictions } of outcomes)
          if (predictions) scatter(fitted[candidate], folds[split].test, predictions);
      },
    },
  );
  const truth = { ...data, positive: 1 };
  const deviances = fitted.map((sizes) => scoreErrors(truth, sizes, 'poissonDeviance', 0));
  const best = deviances.lastIndexOf(Math.min(...deviances));
  return SPREADS[best] && { candidate: SPREADS[best], heldOut: fitted[best] };
}

/** The calibration of a model with this schema. A fit on more rows may have other categories, which its spread must read too. */
type Calibrator = (schema: Schema) => Promise<Calibration | undefined>;

/** `tested` counts the problem's rows. Without time before `deadline`, all intervals have one width. */
export async function calibrate(
  problem: Problem,
  tested: OutOfFold,
  deadline: number,
  { seed = 0, signal, threads }: RunOptions & { seed?: number },
): Promise<Calibrator> {
  const { classes, target } = problem.data;
  // Repeated splits test a row more than once, and one of those is kept.
  const { values: used, codes } = await sortedDistinct(tested.rows, { signal, threads });
  if (used.length === 0) return async () => undefined;
  const placeOf = new Uint32Array(used.length);
  scatter(placeOf, codes, sequence(codes.length));
  const places = gather(placeOf, evenlySpaced(used.length, MOST.rows));
  const rows = gather(tested.rows, places);
  const weights = problem.data.weights && gather(problem.data.weights, rows);
  if (target instanceof Int32Array) {
    const ofTruth = matrixColumn(tested.values, classes, gather(target, tested.rows));
    const scores = scoresOf(gather(ofTruth, places), weights);
    return async () => ({ scores });
  }
  const [actual, predicted] = [gather(target, rows), gather(tested.values, places)];
  const [errors, gaps] = [combine(actual, '-', predicted), combine(actual, 'gap', predicted)];
  const unit = summarize(gaps).sum / rows.length;
  if (!Number.isFinite(unit)) return async () => undefined;
  const isNonNegative = summarize(target).min >= 0;
  const run = { signal, threads };
  const { data, frame } = await subsetProblem(problem, rows, run);
  const sizes = combine(combine(combine(gaps, '/', unit), 'min', SIZE.ceiling), '+', SIZE.floor);
  const ofSizes = (features: EngineFeature[]): EngineData => ({
    ...data,
    ...spreadInputs({ rows: rows.length, features }, predicted),
    target: sizes,
    derivedBytes: data.derivedBytes && Math.ceil(data.derivedBytes / SMALL.part),
  });
  const chosen =
    rows.length >= FEWEST_ROWS_FOR_A_SPREAD &&
    unit > 0 &&
    (await inTime(deadline, signal, (stop) =>
      chooseSpread(ofSizes(data.features), gather(tested.splits, places), seed, {
        signal: stop,
        threads,
      }),
    ));
  const scores = scoresOf(chosen ? combine(errors, '/', chosen.heldOut) : errors, weights);
  return async ({ features }) => {
    if (!chosen) return { scores, isNonNegative };
    const own = ofSizes(await encodeFeatures(features, frame, run));
    const { model } = await fitModel({ data: own, candidate: chosen.candidate, seed }, run);
    return { scores, isNonNegative, spread: model };
  };
}
