// A family is some candidates that are fitted together, and so cost about as much as one.

import type { Task } from '../../data/task';
import { isCustom, type MetricSpec, spelledOut } from '../../metrics/choice';
import { firstOutside } from '../../metrics/native';
import { NumpyRandom } from '../../splits/random';
import type { Problem } from '../problem/problem';
import { type Candidate, expandSpecs } from './candidates';
import { findLearner, findSetting } from './catalog';
import type { ModelName } from './specs';

/** A model and its settings. Lists are grids over shared settings. */
export type FamilySpec = { model: ModelName } & Record<string, unknown>;

/** Each number of trees that is tried is this many times the one before. */
const TREES_STEP = 1.5;

/** The same for candidates that differ only in settings that share their work. */
export function familyKey({ model, params }: Candidate): string {
  if (model === 'ensemble') return JSON.stringify(params);
  const learner = findLearner(model);
  const own = Object.entries(params).filter(([name]) => !findSetting(learner, name).shared);
  return JSON.stringify([model, own.sort()]);
}

/** Whether each tree corrects those before it, so that there can be too many. */
export const isBoosted = (spec: FamilySpec): boolean => 'trees' in spec && 'learningRate' in spec;

/** Fully grown trees that each see every row give a training row its own target. */
export const recallsTargets = ({ model, params }: Candidate): boolean =>
  model === 'extra-trees' &&
  Object.keys(params).every((name) => ['trees', 'featureFraction'].includes(name));

/** None where the model cannot do the task. A booster is also scored at up to `stops` fewer trees. */
export function expandFamily(spec: FamilySpec, task: Task, stops = 8): Candidate[] {
  const learner = findLearner(spec.model);
  if (!learner[task]) return [];
  const suited = Object.entries(spec).filter(([name, value]) => {
    if (name === 'model') return true;
    const setting = findSetting(learner, name);
    return value !== setting.default && (task === 'regression' || !setting.regressionOnly);
  });
  const fewer = (stop: number): number =>
    Math.ceil((spec.trees as number) / TREES_STEP ** (stops - stop));
  const trees = isBoosted(spec) && {
    trees: Array.from({ length: stops + 1 }, (_, stop) => fewer(stop)),
  };
  return expandSpecs([{ ...Object.fromEntries(suited), ...trees }]);
}

/** Whether the metric is best served by a row's median, and not by its mean. */
export const isAbsolute = (metric?: string): boolean =>
  ['mae', 'mape', 'smape', 'wape', 'rmsle', 'pinball'].includes(metric ?? '');

const builtIn = (metric?: MetricSpec): { name?: string; quantile?: number } =>
  metric === undefined || isCustom(metric) ? {} : spelledOut(metric);

/** A percentage error punishes a guess that is too high more than one too low, so its best guess lies below the median. */
const QUANTILES_FOR: Record<string, number[]> = {
  mae: [0.5],
  wape: [0.5],
  smape: [0.5],
  mape: [0.5, 0.35, 0.2],
};

/** Boosters that aim where the metric does. On a skewed target that is far from the mean, at which most models aim. */
export const familiesFor = (metric?: MetricSpec): FamilySpec[] =>
  (QUANTILES_FOR[builtIn(metric).name ?? ''] ?? []).map((quantile) => ({
    model: 'gradient-boosting',
    trees: 400,
    learningRate: 0.06,
    leaves: 12,
    minLeaf: 10,
    rowFraction: 0.8,
    loss: 'quantile',
    quantile,
  }));

/** A candidate that foldrace picked by itself, with the settings that the target and the metric call for. */
export function suitedTo(
  { model, params }: Candidate,
  { data }: Problem,
  metric: MetricSpec | undefined,
): Candidate {
  const { settings } = findLearner(model);
  const has = (name: string) => settings.find((each) => each.name === name);
  const { name, quantile = 0.5 } = builtIn(metric);
  // Only regressors have the setting, so the target holds values.
  const needsFloor =
    has('nonNegative')?.default === false &&
    firstOutside(data.target as Float64Array, 0, Infinity) < 0;
  const mayTakeLoss = has('quantile') && !params.logTarget;
  return {
    model,
    params: {
      ...params,
      ...(needsFloor && { nonNegative: true }),
      ...(params.logTarget === true && isAbsolute(name) && { backTransform: 'median' }),
      ...(has('quantile') && name === 'pinball' && { loss: 'quantile', quantile }),
      ...(mayTakeLoss && name === 'poissonDeviance' && { loss: 'poisson' }),
    },
  };
}

/** Where families are drawn from. Each setting takes one of its list's values. */
const SPACES: Record<string, unknown[]>[] = [
  {
    model: ['gradient-boosting', 'pair-boosting'],
    trees: [800],
    learningRate: [0.03],
    leaves: [4, 8, 16, 31, 63, 127],
    minLeaf: [2, 5, 10, 20, 40],
    l2: [null, 1, 5],
    rowFraction: [0.6, 0.8, 1],
    featureFraction: [0.15, 0.3, 0.5, 0.8],
    randomCuts: [false, true],
    bins: [255, 255, 255, 1020],
    logTarget: [false, true],
  },
  {
    model: ['mlp'],
    layers: [1, 2, 3, 3],
    width: [64, 64, 128],
    epochs: [15, 30, 60, 100],
    learningRate: [0.002, 0.004, 0.008],
    weightDecay: [0.02, 0.1, 0.4],
    dropout: [0, 0.05, 0.15, 0.3],
    embedNumbers: [false, true],
    periodic: [false, true, true],
    networks: [1, 4],
    earlyStopping: [false, false, true],
    logTarget: [false, true],
  },
];

/** Seeded, and the first of a longer list are those of a shorter one. */
export function drawFamilies(count: number, seed: number): FamilySpec[] {
  const random = new NumpyRandom(seed);
  return Array.from({ length: count }, (_, index) => {
    const drawn = Object.entries(SPACES[index % SPACES.length]).map(([name, values]) => [
      name,
      values[Math.floor(random.uniform() * values.length)],
    ]);
    return Object.fromEntries(drawn);
  });
}
