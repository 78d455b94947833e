import { expect, test } from 'vitest';
import { f1, fit } from '../../src';
import { NumpyRandom } from '../../src/splits/random';
import { failure } from '../support/expect';
import { generator, mixedRows, range, TASKS } from '../support/tables';
import { shopModel, thresholdModel } from './predictors';

test('equals shuffling the rows by hand, with weights and a threshold', async () => {
  const model = await thresholdModel(mixedRows('binary'), 0.2);
  const rows = mixedRows('binary', 200, 2).map((row, index) => ({ ...row, w: index % 3 }));
  const score = async (data) =>
    f1(
      rows.map(({ y }) => y),
      await model.predict(data),
      { weights: rows.map(({ w }) => w) },
    );
  const random = new NumpyRandom(4);
  const draw = () => random.shuffle(Uint32Array.from(rows.keys()));
  const orders = [await draw(), await draw()];
  const found = await model.importance(rows, { metric: 'f1', repeats: 2, seed: 4, weight: 'w' });
  expect(found).toHaveLength(4);
  for (const { feature, mean, std } of found) {
    const [first, second] = await Promise.all(
      orders.map((order) =>
        score(rows.map((row, at) => ({ ...row, [feature]: rows[order[at]][feature] }))),
      ),
    );
    expect(mean).toBeCloseTo((await score(rows)) - (first + second) / 2, 12);
    expect(std).toBeCloseTo(Math.abs(first - second) / 2, 12);
  }
});

test.each(TASKS)(
  '%s: signal comes first and noise last, also where lower is better',
  async (task) => {
    const model = await fit(mixedRows(task, 800), {
      target: 'y',
      model: { model: 'random-forest', trees: 20 },
    });
    const rows = mixedRows(task, 600, 2);
    for (const metric of [undefined, task === 'regression' ? 'rmse' : 'brier']) {
      const found = await model.importance(rows, { metric, threads: 1 });
      expect([found[0].feature, found[3].feature]).toEqual(['a', 'count']);
      expect(found[0].mean).toBeGreaterThan(0.1);
      expect(await model.importance(rows, { metric, threads: 3, maxRows: 600 })).toEqual(found);
      const sampled = await model.importance(rows, { metric, maxRows: 300 });
      expect(sampled[0].mean).not.toBe(found[0].mean);
      expect(sampled[0].mean / found[0].mean).toBeCloseTo(1, 0);
    }
  },
);

test('a model by group is shuffled within its groups', async () => {
  const { normal } = generator(1);
  const rows = range(0, 2000).map((index) => {
    const [x, noise, north] = [normal(), normal(), index % 2];
    return { shop: north ? 'north' : 'south', x: x + 100 * north, noise, y: north ? x : -x };
  });
  const model = await shopModel(rows);
  expect((await model.evaluate(rows)).metrics.r2).toBeCloseTo(1, 8);
  // The mean squared difference of two standard normals is 2.
  expect(await model.importance(rows, { metric: 'mse' })).toMatchObject([
    { feature: 'x', mean: expect.closeTo(2, 0) },
    { feature: 'noise', mean: expect.closeTo(0, 8) },
  ]);
});

test('refuses a metric that does not apply or is undefined', async () => {
  const rows = mixedRows('binary');
  const model = await fit(rows, { target: 'y', model: 'logistic' });
  await expect(model.importance(rows, { metric: 'r2' })).rejects.toMatchObject(
    failure('INVALID_OPTION', /not for classification/),
  );
  await expect(model.importance(rows.filter(({ y }) => y === 'no'))).rejects.toMatchObject(
    failure('INVALID_DATA', /auc is undefined/),
  );
});
