// Targets with a long tail, a floor at zero, many ties, or a rare class.
import { describe, expect, test } from 'vitest';
import { compare, fit, loadModel, train } from '../../src';
import { expectClose } from '../support/expect';
import { scratchFolder } from '../support/files';
import { LEARNER_TASKS } from '../support/learners';
import { generator, range } from '../support/tables';

const scratch = scratchFolder();
const BOOSTER = { model: 'gradient-boosting' };
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function rowsOf(count, seed, targetOf) {
  const random = generator(seed);
  return range(0, count).map(() => {
    const row = { a: random.normal(), b: random.normal(), c: random.normal() };
    return { ...row, y: targetOf(row, random) };
  });
}
const fitted = (rows, model) => fit(rows, { target: 'y', task: 'regression', model });

describe('a log-normal target', () => {
  const median = ({ a, b }) => Math.exp(5 + 0.5 * a - 0.3 * b);
  const [rows, fresh] = [1, 2].map((seed) =>
    rowsOf(3000, seed, (row, { normal }) => median(row) * Math.exp(normal())),
  );
  const shareOfMean = async (spec) => {
    const model = await fitted(rows, { ...spec, logTarget: true });
    await model.save(scratch('log.foldrace'));
    const predictions = await (await loadModel(scratch('log.foldrace'))).predict(fresh);
    return mean(predictions) / (mean(fresh.map(median)) * Math.exp(0.5));
  };
  const overfitted = { ...BOOSTER, trees: 400, learningRate: 0.05, minLeaf: 2 };

  test.each([BOOSTER, overfitted, { model: 'mlp', epochs: 10 }])(
    '%j predicts the mean from the log',
    async (spec) => {
      expect(Math.abs((await shareOfMean(spec)) - 1)).toBeLessThan(0.1);
      expect(await shareOfMean({ ...spec, backTransform: 'median' })).toBeLessThan(0.75);
    },
  );

  test('each number of trees has the correction that it has alone', async () => {
    const spec = { ...BOOSTER, logTarget: true, learningRate: 0.05 };
    const { results } = await compare(rows.slice(0, 600), {
      target: 'y',
      models: [{ ...spec, trees: [2, 9, 30] }],
      splits: [{ train: range(0, 500), test: range(500, 600) }],
      predictions: true,
    });
    for (const { params, predictions } of results) {
      const alone = await fitted(rows.slice(0, 500), { ...spec, trees: params.trees });
      expect([...predictions.values]).toEqual([...(await alone.predict(rows.slice(500, 600)))]);
    }
  });

  test.each([
    ['rmse', undefined],
    ['mae', 'median'],
  ])('under %s the portfolio has the back-transform %s', async (metric, backTransform) => {
    const { results } = await compare(rows.slice(0, 40), {
      target: 'y',
      effort: 'good',
      metric,
      splits: [{ train: range(0, 30), test: range(30, 40) }],
    });
    const logged = results.filter(({ params }) => params.logTarget);
    expect([...new Set(logged.map(({ params }) => params.backTransform))]).toEqual([backTransform]);
  });
});

describe('a target that is never negative', () => {
  const [rows, fresh] = [1, 2].map((seed) =>
    rowsOf(300, seed, ({ a, b }, { uniform }) => Math.floor(Math.exp(a + b / 2) * 2 * uniform())),
  );
  const lowest = async (model) => Math.min(...(await model.predict(fresh)));
  const floored = { model: 'linear', nonNegative: true };

  test.each([
    ...LEARNER_TASKS.filter(({ task }) => task === 'regression').map(({ model, learner }) =>
      learner.settings.some(({ name }) => name === 'nonNegative')
        ? { model, nonNegative: true }
        : { model },
    ),
    BOOSTER,
    { ...BOOSTER, logTarget: true },
    { model: 'mlp', logTarget: true },
    { model: 'ensemble', members: [{ spec: floored }, { spec: BOOSTER }] },
  ])('%j predicts nothing negative, in folds, once saved, or by its reasons', async (spec) => {
    const { results } = await compare(rows, {
      target: 'y',
      task: 'regression',
      models: [spec],
      splits: { method: 'kfold', count: 2 },
      predictions: true,
    });
    expect(Math.min(...results[0].predictions.values)).toBeGreaterThanOrEqual(0);
    await (await fitted(rows, spec)).save(scratch('counts.foldrace'));
    const model = await loadModel(scratch('counts.foldrace'));
    expect(await lowest(model)).toBeGreaterThanOrEqual(0);
    const some = fresh.slice(0, 30);
    const { base, values } = await model.explain(some);
    const sums = some.map((_, row) => base[0] + 3 * mean(values.slice(3 * row, 3 * row + 3)));
    expectClose(sums, await model.predict(some), 1e-6);
  });

  test('every candidate that foldrace picks is scored with the floor', async () => {
    const options = { target: 'y', task: 'regression', effort: 'quick', predictions: true };
    const { results } = await compare(rows, options);
    for (const { predictions } of results)
      expect(Math.min(...predictions.values)).toBeGreaterThanOrEqual(0);
    expect(await lowest((await train(rows, options)).model)).toBeGreaterThanOrEqual(0);
  });

  test('a named linear model is left alone, and the floor changes only what is negative', async () => {
    const plain = [...(await (await fitted(rows, 'linear')).predict(fresh))];
    expect(Math.min(...plain)).toBeLessThan(0);
    expect([...(await (await fitted(rows, floored)).predict(fresh))]).toEqual(
      plain.map((value) => Math.max(value, 0)),
    );
  });

  test('one negative target lifts the floor', async () => {
    expect(await lowest(await fitted([{ ...rows[0], y: -1 }, ...rows], floored))).toBeLessThan(0);
  });
});

describe('most targets are tied', () => {
  const amount = ({ a, b }) => (a > 0.4 ? 100 + 10 * b : 0);

  test.each([
    [{ loss: 'absolute' }, 1],
    [{ loss: 'absolute' }, -1],
    [{ loss: 'absolute', logTarget: true }, 1],
    [{ loss: 'quantile', quantile: 0.1 }, 1],
    [{ loss: 'quantile', quantile: 0.6 }, 1],
    [{ loss: 'quantile', quantile: 0.9 }, -1],
  ])('%j learns the others, whose sign is %i', async (settings, sign) => {
    const [rows, fresh] = [1, 2].map((seed) => rowsOf(1500, seed, (row) => sign * amount(row)));
    const found = await (await fitted(rows, { ...BOOSTER, ...settings })).predict(fresh);
    expect(mean(fresh.map(({ y }, at) => Math.abs(y - found[at])))).toBeLessThan(6);
  });
});

test('with a rare class, default boosting is not misled into certainty', async () => {
  const rows = rowsOf(6000, 1, ({ a }, { uniform }) => uniform() < 1 / (1 + Math.exp(6.2 - a)));
  const lossOf = async (model) => {
    const { results } = await compare(rows, { target: 'y', models: [model], metric: 'logLoss' });
    return results[0].metrics.logLoss.mean;
  };
  const baseline = await lossOf('baseline');
  expect(await lossOf(BOOSTER)).toBeLessThan(1.1 * baseline);
  expect(await lossOf({ ...BOOSTER, l2: 0 })).toBeGreaterThan(1.5 * baseline);
});
