// Losses, the logarithmic target, further bins and monotone constraints.
import { describe, expect, test } from 'vitest';
import { fit } from '../../src';
import { expectClose, failure, outputs } from '../support/expect';
import { generator, mixedRows, range, richRows } from '../support/tables';

const boost = (rows, settings) =>
  fit(rows, { target: 'y', model: { model: 'gradient-boosting', ...settings } });
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

describe('on two groups with exponential targets, each loss finds its own statistic', () => {
  const { uniform } = generator(1);
  const rows = range(0, 4000).map((i) => ({
    x: i % 2,
    y: -(1 + 2 * (i % 2)) * Math.log(uniform()),
  }));
  const groups = [0, 1].map((x) =>
    rows
      .filter((row) => row.x === x)
      .map(({ y }) => y)
      .sort((a, b) => a - b),
  );
  const quantile = (share) => (values) => values[Math.floor(share * values.length)];

  test.each([
    [{ loss: 'squared' }, mean],
    [{ loss: 'poisson' }, mean],
    [{ loss: 'absolute' }, quantile(0.5)],
    [{ loss: 'quantile', quantile: 0.9 }, quantile(0.9)],
    [{ loss: 'quantile', quantile: 0.1 }, quantile(0.1)],
    [{ logTarget: true }, mean],
    [
      { logTarget: true, backTransform: 'median' },
      (values) => Math.exp(mean(values.map(Math.log))),
    ],
  ])('%j', async (settings, statistic) => {
    const model = await boost(rows, { trees: 200, ...settings });
    expectClose(await model.predict([{ x: 0 }, { x: 1 }]), groups.map(statistic), 0.02);
  });
});

test('further bins tell apart values that 255 cannot', async () => {
  const rows = range(0, 4000).map((i) => ({
    x: (i % 1000) / 7,
    y: 0.5 + (Math.floor((i % 1000) / 3) % 2),
  }));
  const error = async (bins) => {
    const found = await (await boost(rows, { bins, leaves: 200, minLeaf: 1 })).predict(rows);
    return mean(rows.map(({ y }, at) => (y - found[at]) ** 2));
  };
  expect(await error(2040)).toBeLessThan((await error(255)) / 10);
});

const OTHERS = [
  {},
  { randomCuts: true },
  { bins: 765 },
  { rowFraction: 0.6, featureFraction: 0.6, l2: 3 },
];
const LOSSES = [
  { loss: 'absolute' },
  { loss: 'quantile', quantile: 0.8 },
  { loss: 'poisson' },
  { logTarget: true },
];

test.each([
  ...OTHERS.map((settings) => ['binary', settings]),
  ...[...OTHERS, ...LOSSES].map((settings) => ['regression', settings]),
])('monotone constraints hold against the data: %s, %j', async (task, settings) => {
  for (const seed of [1, 2, 3]) {
    const { uniform, normal } = generator(seed);
    const rows = range(0, 600).map(() => {
      const [up, down, free] = [uniform(), uniform(), normal()];
      const signal = up - down + Math.sin(12 * up) * free + Math.cos(9 * down) + 0.3 * normal();
      return { up, down, free, y: task === 'binary' ? signal > 0 : signal + 10 };
    });
    const steps = async (model, name) => {
      const lines = rows
        .slice(0, 25)
        .flatMap((row) => range(0, 100).map((at) => ({ ...row, [name]: at / 90 - 0.05 })));
      const values = (await outputs(model, lines)).filter((_, at) => task !== 'binary' || at % 2);
      return [...values.map((value, at) => (at % 100 ? value - values[at - 1] : 0))];
    };
    const usual = { trees: 40, minLeaf: 3, ...settings };
    const bound = await boost(rows, { ...usual, monotone: { up: 1, down: -1 } });
    expect(Math.min(...(await steps(bound, 'up')))).toBe(0);
    expect(Math.max(...(await steps(bound, 'up')))).toBeGreaterThan(0);
    expect(Math.max(...(await steps(bound, 'down')))).toBe(0);
    expect(Math.min(...(await steps(await boost(rows, usual), 'up')))).toBeLessThan(0);
  }
});

test.each(['yes', 'no'])(
  'a constraint is on the probability of the positive class, %s',
  async (positive) => {
    const model = { model: 'gradient-boosting', monotone: { a: positive === 'yes' ? 1 : -1 } };
    const rows = mixedRows('binary');
    const fitted = await fit(rows, { target: 'y', positive, model });
    expect([...(await fitted.predict([-3, 3].map((a) => ({ ...rows[0], a }))))]).toEqual([
      'no',
      'yes',
    ]);
  },
);

test.each([
  ['when', (at) => new Date(Date.UTC(2020, 0) + at * 4.1e7)],
  ['zip', (at) => 10_000 + 13 * at],
])('what is derived from %s cannot break its constraint', async (name, valueAt) => {
  const rows = richRows('regression', 1500);
  const model = await boost(rows, { monotone: { [name]: 1 } });
  const values = [
    ...(await model.predict(range(0, 40).map((at) => ({ ...rows[0], [name]: valueAt(at) })))),
  ];
  expect(values).toEqual(values.toSorted((a, b) => a - b));
});

test.each([
  ['regression', { monotone: { aa: 1 } }, /"aa", which is not a feature/],
  ['regression', { monotone: { colour: 1 } }, /"colour", which holds text/],
  ['regression', { monotone: { a: 2 } }, /1, -1 or 0/],
  ['regression', { loss: 'poisson' }, /a target of 0 or more/],
  ['multiclass', { monotone: { a: 1 } }, /two classes/],
  ['binary', { loss: 'absolute' }, /for regression/],
])('%s with %j is refused', async (task, settings, pattern) => {
  await expect(boost(mixedRows(task), settings)).rejects.toMatchObject(
    failure(expect.any(String), pattern),
  );
});
