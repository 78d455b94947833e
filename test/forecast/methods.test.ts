import { describe, expect, test } from 'vitest';
import { forecast } from '../../src';
import { fixture } from '../support/files';
import { range } from '../support/tables';

async function predictions(values, method, season, horizon) {
  const table = { y: values, step: range(0, values.length) };
  const { rows } = await forecast(table, {
    target: 'y',
    time: 'step',
    horizon,
    season,
    models: [method],
  });
  return rows.map(({ prediction }) => prediction);
}

describe.each(fixture('forecasts.json').cases)('$name', ({ values, season, forecasts }) => {
  const changes = values.slice(season).map((value, at) => Math.abs(value - values[at]));
  const usualChange = changes.reduce((a, b) => a + b) / changes.length;

  // statsforecast also fits the first seasonal states, and its search stops at another point.
  test.each([
    ['theta', 0.05],
    ['exponential-smoothing', season > 1 ? 0.2 : 0.05],
  ])('%s agrees with statsforecast to %f of the usual change', async (method, tolerance) => {
    const found = await predictions(values, method, season, forecasts[method].length);
    const gaps = found.map((value, at) => Math.abs(value - forecasts[method][at]));
    expect(Math.max(...gaps) / usualChange).toBeLessThan(tolerance);
  });
});

test.each([
  ['naive', [7, 7, 7, 7]],
  ['seasonal-naive', [3, 90, 7, 3]],
  ['seasonal-median', [2, 6, 8, 2]],
])('%s', async (method, expected) => {
  expect(await predictions([1, 5, 9, 2, 6, 8, 3, 90, 7], method, 3, 4)).toEqual(
    expected.map((value) => expect.closeTo(value, 9)),
  );
});

test('intermittent demand is its chance times its size', async () => {
  expect(await predictions([0, 0, 6, 0, 0, 0, 2, 0], 'intermittent', 1, 1)).toEqual([
    expect.closeTo((2 / 8) * 4, 9),
  ]);
});
