import { describe, expect, test } from 'vitest';
import * as foldrace from '../../src';
import { failure } from '../support/expect';
import { fixture, runCommand, scratchFolder, writeRows } from '../support/files';
import { generator, mixedRows, range } from '../support/tables';

const { compare, fit, loadModel, train } = foldrace;
const scratch = scratchFolder();
const { actual, predicted, ratings, guesses, cases } = fixture('metrics_on_request.json');
const sum = (values) => values.reduce((a, b) => a + b, 0);

describe.each(cases)('the functions, case %#', ({ weights: given, scores }) => {
  const weights = given ?? undefined;
  const mean = (term) =>
    sum(actual.map((y, i) => (weights?.[i] ?? 1) * term(y, predicted[i]))) /
    (weights ? sum(weights) : actual.length);

  test("equal scikit-learn's", () => {
    for (const name of ['mape', 'rmsle', 'poissonDeviance'])
      expect(foldrace[name](actual, predicted, { weights })).toBeCloseTo(scores[name], 11);
    expect(foldrace.pinball(actual, predicted, { weights, quantile: 0.8 })).toBeCloseTo(
      scores.pinball,
      11,
    );
    expect(foldrace.quadraticKappa(ratings, guesses, { weights })).toBeCloseTo(
      scores.quadraticKappa,
      11,
    );
  });

  test('equal plain versions', () => {
    const score = (name) => foldrace[name](actual, predicted, { weights });
    expect(score('meanError')).toBeCloseTo(
      mean((y, p) => p - y),
      11,
    );
    expect(score('smape')).toBeCloseTo(
      mean((y, p) => Math.abs(p - y) / ((y + p) / 2)),
      11,
    );
    expect(score('wape')).toBeCloseTo(mean((y, p) => Math.abs(p - y)) / mean((y) => y), 11);
  });
});

test('a value that a metric cannot take gives no finite score', () => {
  expect(foldrace.mape([0, 1], [1, 1])).toBeNaN();
  expect(foldrace.smape([0, 1], [0, 1])).toBe(0);
  expect(foldrace.poissonDeviance([1], [0])).toBe(Infinity);
  expect(foldrace.rmsle([1], [-2])).toBe(Infinity);
});

test('cost, and precision and lift in the top k, equal plain versions', async () => {
  const rows = mixedRows('binary', 500);
  const model = await fit(rows, { target: 'y', model: 'logistic', positive: 'no' });
  const { values } = await model.predictProba(rows);
  const ranked = rows
    .map(({ y }, i) => ({ isPositive: y === 'no', score: values[2 * i] }))
    .sort((a, b) => b.score - a.score);
  const hits = (some) => some.filter(({ isPositive }) => isPositive).length;
  const scoreOf = async (metric, more) =>
    (await model.evaluate(rows, { metric, ...more })).metrics[metric.name];
  expect(await scoreOf({ name: 'precisionAtK', k: 300 })).toBeCloseTo(
    hits(ranked.slice(0, 300)) / 300,
    12,
  );
  expect(await scoreOf({ name: 'liftAtK', k: 0.7 })).toBeCloseTo(
    hits(ranked.slice(0, 350)) / 350 / (hits(ranked) / 500),
    12,
  );
  const costs = ranked.map(({ isPositive, score }) =>
    score >= 0.3 ? 2 * !isPositive : 7 * isPositive,
  );
  const cost = { name: 'cost', falsePositive: 2, falseNegative: 7 };
  expect(await scoreOf(cost, { threshold: 0.3 })).toBeCloseTo(sum(costs) / 500, 12);
  expect((await model.evaluate(rows, { metric: cost, threshold: 0.3 })).cost).toMatchObject({
    model: sum(costs),
    flagEveryone: 2 * (500 - hits(ranked)),
    flagNoOne: 7 * hits(ranked),
  });
  // Where every row ties, the top is as good as any rows.
  const constant = await fit(rows, { target: 'y', model: 'baseline' });
  expect((await constant.evaluate(rows, { metric: 'liftAtK' })).metrics.liftAtK).toBeCloseTo(1, 12);
});

const skewed = (count, seed) => {
  const { normal } = generator(seed);
  return range(0, count).map(() => {
    const x = normal();
    return { x, y: Math.exp(x + normal()) };
  });
};
const quantileBooster = (quantile) => ({
  model: 'gradient-boosting',
  loss: 'quantile',
  quantile,
  leaves: 4,
});
const underForecast = {
  name: 'shortage',
  higherIsBetter: false,
  score: ({ truth, predicted }) =>
    sum(truth.map((y, i) => (y > predicted[i] ? 9 : 1) * Math.abs(y - predicted[i]))) /
    truth.length,
};

describe('in a search', () => {
  const rows = skewed(1500, 1);
  const models = ['linear', quantileBooster(0.5), quantileBooster(0.9)];

  test('your own metric ranks, and scores each fold as it would its predictions', async () => {
    const { results, metric } = await compare(rows, {
      target: 'y',
      models,
      metric: underForecast,
      predictions: true,
    });
    expect(metric).toBe('shortage');
    expect(results[0].params.quantile).toBe(0.9);
    const { rows: tested, splits, values } = results[1].predictions;
    const own = [...tested.keys()].filter((at) => splits[at] === 2);
    expect(results[1].metrics.shortage.folds[2]).toBeCloseTo(
      underForecast.score({
        truth: own.map((at) => rows[tested[at]].y),
        predicted: own.map((at) => values[at]),
      }),
      10,
    );
  });

  test("the metric decides the ensemble's weights", async () => {
    const weightOfHigh = async (metric) => {
      const { results } = await compare(rows, {
        target: 'y',
        models: [...models, quantileBooster(0.97)],
        metric,
        ensemble: true,
      });
      const { members } = results.find(({ model }) => model === 'ensemble').params;
      return sum(members.map(({ spec, weight }) => (spec.quantile >= 0.9 ? weight : 0)));
    };
    expect(await weightOfHigh('rmse')).toBeLessThan(0.4);
    expect(await weightOfHigh(underForecast)).toBeGreaterThan(0.6);
    expect(await weightOfHigh({ name: 'pinball', quantile: 0.9 })).toBeGreaterThan(0.6);
  });

  test('the default search predicts the quantile that pinball asks for', async () => {
    const { model } = await train(rows, {
      target: 'y',
      metric: { name: 'pinball', quantile: 0.9 },
      effort: 'quick',
    });
    const fresh = skewed(3000, 2);
    const above =
      (await model.predict(fresh)).filter((value, i) => value > fresh[i].y).length / 3000;
    expect(Math.abs(above - 0.9)).toBeLessThan(0.06);
  });

  test('the holdout and the saved model have the score, with an interval', async () => {
    const out = scratch('own.foldrace');
    const { holdout } = await train(rows, { target: 'y', models, metric: underForecast, out });
    const [low, high] = holdout.intervals.shortage;
    expect(low).toBeLessThan(holdout.metrics.shortage);
    expect(high).toBeGreaterThan(holdout.metrics.shortage);
    expect((await loadModel(out)).scores.holdout.shortage).toBeCloseTo(holdout.metrics.shortage, 3);
  });

  test('with two classes, it is given 0 or 1 and the probability of the positive class', async () => {
    const metric = {
      name: 'own',
      higherIsBetter: false,
      score: ({ truth, predicted }) => foldrace.brier(truth, predicted),
    };
    const { results } = await compare(mixedRows('binary'), {
      target: 'y',
      models: ['lda'],
      metric,
      positive: 'no',
    });
    expect(results[0].metrics.own.mean).toBeCloseTo(results[0].metrics.brier.mean, 12);
  });

  test.each([{}, { by: 'count' }])(
    'its exception fails the call, as the cause %j',
    async (options) => {
      const cause = new RangeError('no stock');
      const score = () => {
        throw cause;
      };
      const call = train(mixedRows('regression'), {
        target: 'y',
        models: ['linear'],
        metric: { ...underForecast, score },
        ...options,
      });
      const error = await call.catch((thrown) => thrown);
      expect(error).toMatchObject(failure('METRIC_FAILED', /"shortage" threw: no stock/));
      expect(error.cause).toBe(cause);
    },
  );

  test('a checkpoint is scored again by the function that resumes it', async () => {
    const options = { target: 'y', models, checkpoint: scratch('own.log') };
    const first = await compare(rows, { ...options, metric: underForecast });
    const doubled = { ...underForecast, score: (scored) => 2 * underForecast.score(scored) };
    const again = await compare(rows, { ...options, metric: doubled });
    expect(again.results[0].seconds).toBe(first.results[0].seconds);
    expect(again.results[0].metrics.shortage.mean).toBeCloseTo(
      2 * first.results[0].metrics.shortage.mean,
      10,
    );
  });

  test.each([
    [
      'regression',
      { ...underForecast, score: async () => 1 },
      'METRIC_FAILED',
      /must return a number/,
    ],
    ['regression', { name: 'own', score: () => 1 }, 'INVALID_OPTION', /higherIsBetter/],
    ['regression', 'rmsle', 'INVALID_DATA', /no negative target/],
    ['regression', { name: 'pinball', quantile: 90 }, 'INVALID_OPTION', /quantile/],
    ['binary', 'cost', 'INVALID_OPTION', /falsePositive/],
    ['multiclass', 'quadraticKappa', 'INVALID_DATA', /no order/],
    ['multiclass', 'liftAtK', 'INVALID_DATA', /two classes/],
  ])('%s refuses %j', async (task, metric, code, pattern) => {
    await expect(
      compare(mixedRows(task), { target: 'y', models: ['baseline'], metric }),
    ).rejects.toMatchObject(failure(code, pattern));
  });
});

test('the command ranks by cost, sets the threshold by it, and shows it beside the two simple rules', () => {
  const file = writeRows(scratch('cost.csv'), mixedRows('binary', 1000));
  const flags = [
    'train',
    file,
    '--target',
    'y',
    '--model',
    'logistic',
    '--metric',
    'cost:falsePositive=1:falseNegative=9',
  ];
  const { threshold, cost, holdout, parts } = JSON.parse(runCommand([...flags, '--json']).stdout);
  const [negatives, positives] = parts.holdout.classCounts;
  expect(threshold).toBeLessThan(0.3);
  expect(cost).toMatchObject({ flagEveryone: negatives, flagNoOne: 9 * positives });
  expect(cost.model).toBeCloseTo(200 * holdout.metrics.cost, 9);
  expect(runCommand([...flags, '--holdout', '0']).stdout).toMatch(
    /Out of fold:\s+At this threshold the mistakes cost/,
  );
});
