// Races the candidates over the backtests, and mixes them. The models of all series go through the
// shared search, on a table of windows whose mean absolute error is the MASE.
import { combine, gather, scatter, summarize, unionOf } from '../core/native/columns';
import { selectEnsemble } from '../core/native/engine';
import { LOCAL_METHODS, type LocalMethod } from '../core/native/forecast';
import { mapInOrder } from '../core/turns';
import { chooseExecutor } from '../executors/choose';
import type { Predictor } from '../model/predictor';
import { type Candidate, ensembleOf } from '../model/specs/candidates';
import type { ModelGrid } from '../model/specs/specs';
import { valuesOf } from '../search/by-group';
import { toCall } from '../search/call';
import { planComparison } from '../search/plan';
import type { Search } from '../search/search';
import { mean } from '../search/statistics';
import type { WindowTable } from './backtests';
import type { Loaded } from './load';
import type { ForecastModel, ForecastOptions } from './options';
import type { Mixture } from './setup';
import { floored, localForecasts, pick } from './windows';

/** With fewer training windows, a model would learn little but noise. */
const FEWEST_WINDOWS = 200;
/** In units of the scale. A wilder change does not shape what is learnt. */
const FARTHEST = 20;

export interface ForecastResult {
  model: ForecastModel | 'ensemble';
  /** The mean absolute error in the backtests, as a multiple of each series' usual change from one season to the next. */
  mase: number;
  /** Its share of the forecast. */
  weight: number;
}

interface Entrant {
  model: ForecastModel;
  /** Of a model of all series. */
  candidate?: Candidate;
  /** Scaled, for each backtest. */
  predictions: Float64Array[];
}

function globalModels(windows: number): (ModelGrid & { model: ForecastModel })[] {
  const leaves = Math.round(Math.min(63, Math.max(6, Math.sqrt(windows) / 5)));
  const booster = {
    loss: 'absolute',
    learningRate: 0.06,
    minLeaf: 40,
    featureFraction: 0.4,
    rowFraction: 0.7,
  } as const;
  return [
    { model: 'gradient-boosting', ...booster, leaves, trees: [80, 160, 320] },
    { model: 'elastic-net', alpha: [0.001, 0.01, 0.1], l1Ratio: 0, nonNegative: false },
    {
      model: 'mlp',
      loss: 'absolute',
      width: 96,
      networks: 2,
      epochs: Math.round(Math.min(30, Math.max(6, 6e5 / windows))),
      embedNumbers: false,
      earlyStopping: false,
    },
  ];
}

/** The search is run even without models to race, for the table that the intervals are learnt on. */
async function searchWindows(
  { frame, windows, splits }: WindowTable,
  options: ForecastOptions,
): Promise<Search> {
  const { models: named, seed, signal, threads, executor, onProgress } = options;
  const size = splits[splits.length - 1].train.length;
  const models = globalModels(size).filter(
    ({ model }) => named?.includes(model) ?? size >= FEWEST_WINDOWS,
  );
  const values = combine(combine(windows.target, 'min', FARTHEST), 'max', -FARTHEST);
  // A search refuses a constant target. No model learns from a tested row, and `race` does the scoring.
  const { min, max } = summarize(values);
  if (min === max) values[splits[0].test[0]] += 1;
  const asked = {
    target: 'change',
    task: 'regression' as const,
    metric: 'mae' as const,
    features: frame.columns.map(({ name }) => name),
    derive: false,
    keepCopiesTogether: false,
    predictions: true,
    models: ['baseline' as const, ...models],
  };
  const call = toCall(
    { ...asked, splits, seed, signal, threads, executor, onProgress },
    undefined,
    () => {},
  );
  call.load = async () => ({
    ...frame,
    columns: [...frame.columns, { name: 'change', type: 'number', values }],
  });
  const { groups } = await (await chooseExecutor(options)).search({}, call, planComparison);
  return valuesOf(groups)[0].search;
}

async function entrantsOf(
  loaded: Loaded,
  table: WindowTable,
  { board }: Search,
  options: ForecastOptions,
): Promise<Entrant[]> {
  const { windows, splits } = table;
  const tested = unionOf(splits.map(({ test }) => test));
  const methods = LOCAL_METHODS.filter(
    (method) =>
      options.models?.includes(method) ?? (method !== 'seasonal-naive' || loaded.setup.season > 1),
  );
  const local = await mapInOrder(methods, async (model) => {
    const all = new Float64Array(windows.target.length);
    scatter(all, tested, await localForecasts(loaded, pick(windows, tested), model, options));
    return { model, predictions: splits.map(({ test }) => gather(all, test)) };
  });
  const bySplit = splits.map(({ test }) => pick(windows, test));
  const global = board
    .finished()
    .slice(1)
    .map((place) => ({
      model: board.candidates[place].model as ForecastModel,
      candidate: board.candidates[place],
      predictions: bySplit.map((own, split) =>
        floored(own, board.outcomes[place][split]?.predictions as Float64Array),
      ),
    }));
  return [...local, ...global];
}

export interface Raced {
  search: Search;
  results: ForecastResult[];
  mixture: Omit<Mixture, 'growth'>;
  /** Fitted on all training windows. */
  predictor: Predictor;
  /** The mixture's scaled forecasts, for each backtest. Its weights were chosen without that one, where there are others. */
  predictions: Float64Array[];
}

export async function race(
  loaded: Loaded,
  table: WindowTable,
  options: ForecastOptions,
): Promise<Raced> {
  const { windows, splits, training } = table;
  const { seed = 0, signal, threads } = options;
  const search = await searchWindows(table, options);
  const truths = splits.map(({ test }) => gather(windows.target, test));
  const errorSum = (values: Float64Array, at: number): number =>
    summarize(combine(values, 'gap', truths[at])).sum;
  const maseOf = (all: Float64Array[]): number =>
    mean(all.map(errorSum)) / mean(truths.map(({ length }) => length));
  const entrants = (await entrantsOf(loaded, table, search, options))
    .map((each) => ({ ...each, mase: maseOf(each.predictions) }))
    .sort((a, b) => a.mase - b.mase)
    .filter(({ model }, at, all) => all.findIndex((each) => each.model === model) === at);

  const selection = await selectEnsemble(
    {
      data: { ...search.table.sample.data, target: windows.target },
      candidates: [],
      units: splits.map(({ test }, split) => ({ split, test, candidates: [] })),
      metrics: [],
      positive: 1,
      seed,
      keepPredictions: true,
      cheapestFirst: false,
      entrants: entrants.map(({ predictions }, family) => ({
        family,
        predictions,
        costs: [],
        recallsTargets: false,
      })),
      repeatedShare: 0,
      limits: [],
      splitWeights: splits.map((_, at) => splits.length + at),
      absoluteError: true,
    },
    { signal, threads },
  );
  const { blend, predictions } = selection;
  const members = entrants.map((each, at) => ({ ...each, weight: blend.weights[at] }));
  const used = members.filter(({ weight }) => weight > 0);
  const global = used.flatMap(({ candidate, weight }) =>
    candidate ? [{ ...candidate, weight }] : [],
  );
  const candidate: Candidate =
    global.length > 0 ? ensembleOf(global, 1) : { model: 'baseline', params: {} };
  const results: ForecastResult[] = members.map(({ model, mase, weight }) => ({
    model,
    mase,
    weight,
  }));
  if (used.length > 1) results.push({ model: 'ensemble', mase: maseOf(predictions), weight: 1 });
  return {
    search,
    results: results.sort((a, b) => a.mase - b.mase),
    mixture: {
      local: used
        .filter((each) => !each.candidate)
        .map(({ model, weight }) => ({ method: model as LocalMethod, weight })),
      globalWeight: global.reduce((sum, { weight }) => sum + weight, 0),
    },
    predictor: await (await search.table.select(training)).fit(candidate),
    predictions,
  };
}
