import { expect, test } from 'vitest';
import { train } from '../../src';
import { singleSplit } from '../../src/search/large-tables';
import { generator } from '../support/tables';

test('one split is used only where every class has many test rows', () => {
  const labels = (rows, positives) => ({
    rows,
    classes: 2,
    target: new Int32Array(rows).fill(1, 0, positives),
  });
  expect(singleSplit(labels(200_000, 50_000))).toMatchObject({
    method: 'stratified-shuffle',
    count: 1,
  });
  expect(singleSplit(labels(200_000, 500))).toBeUndefined();
  expect(singleSplit(labels(50_000, 25_000))).toBeUndefined();
});

test('on many rows, models race on a sample, and the result is close to the best possible', async () => {
  const { normal } = generator(1);
  const [a, b] = [0, 1].map(() => new Float64Array(190_000).map(normal));
  const y = a.map((value, row) => Math.sin(2 * value) + value * b[row] + 0.5 * normal());
  const { comparison, holdout } = await train({ a, b, y }, { target: 'y', bootstrap: 0 });
  expect(comparison.splits).toMatchObject({ method: 'shuffle', count: 1 });
  expect(comparison.leftOut).toContainEqual({
    model: 'elastic-net',
    reason: expect.stringMatching(/sample/),
  });
  expect(holdout.metrics.rmse / 0.5).toBeLessThan(1.015);
});
