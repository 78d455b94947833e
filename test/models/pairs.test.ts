import { expect, test } from 'vitest';
import { fit, train } from '../../src';
import { range } from '../support/tables';

// A low-discrepancy sequence stands in for random numbers.
const uniform = (row, column) => (row * Math.sqrt([2, 3, 5, 7, 11][column])) % 1;

function rmse(predicted, rows) {
  return Math.sqrt(
    rows.reduce((sum, { y }, at) => sum + (predicted[at] - y) ** 2, 0) / rows.length,
  );
}

async function errorOf(model, rows) {
  const fitted = await fit(rows.slice(0, 800), { target: 'y', task: 'regression', model });
  return rmse(await fitted.predict(rows.slice(800)), rows.slice(800));
}

const table = (target) =>
  range(0, 1200).map((row) => {
    const [a, b, c, d, e] = range(0, 5).map((column) => 1 + 9 * uniform(row, column));
    return { a, b, c, d, e, y: target(a, b) };
  });

test.each([
  ['difference', (a, b) => Math.sin(2 * (a - b))],
  ['ratio', (a, b) => Math.sin(6 * Math.log(a / b))],
  ['product', (a, b) => Math.sin((a * b) / 5)],
])('pair-boosting finds a %s that plain boosting has to piece together', async (_, target) => {
  const rows = table(target);
  expect(await errorOf('pair-boosting', rows)).toBeLessThan(
    (await errorOf('gradient-boosting', rows)) / 2,
  );
});

test('a division by zero is a missing value, not an error', async () => {
  const rows = table((a, b) => a / b);
  const model = await fit(rows, { target: 'y', model: 'pair-boosting' });
  const predictions = await model.predict([0, null].map((b) => ({ ...rows[0], a: 0, b })));
  expect([...predictions].every(Number.isFinite)).toBe(true);
});

test('a periodic network follows a wave that a plain one smooths away', async () => {
  const rows = table((a) => Math.sin(3 * a));
  const plain = { model: 'mlp', embedNumbers: false, epochs: 40 };
  expect(await errorOf({ ...plain, periodic: true }, rows)).toBeLessThan(
    (await errorOf(plain, rows)) / 2,
  );
});

test('in time order, a number that drifts joins no pair', async () => {
  const rows = range(0, 1000).map((day) => {
    const [a, drift] = [uniform(day, 0), day / 1000 + uniform(day, 1) / 10];
    return { day, a, drift, y: a - drift };
  });
  const { model } = await train(rows.slice(0, 800), {
    target: 'y',
    models: ['pair-boosting'],
    holdout: { time: 'day' },
  });
  const [near, far] = await model.predict([2, 50].map((drift) => ({ day: 900, a: 0.9, drift })));
  const [atEdge] = await model.predict([{ day: 900, a: 0.9, drift: 0.9 }]);
  expect([near, far]).toEqual([atEdge, atEdge]);
});
