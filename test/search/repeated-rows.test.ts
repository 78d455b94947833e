import { expect, test } from 'vitest';
import { train } from '../../src';
import { generator, range } from '../support/tables';

/** Mostly noise, so that recalling a target is worth far more than predicting it. */
function noisyRows(count, seed) {
  const { normal } = generator(seed);
  return range(0, count).map(() => {
    const [a, b, c] = [normal(), normal(), normal()];
    return { a, b, c, y: a + 2 * normal() };
  });
}

test('where rows repeat, the ensemble recalls them, at a small cost to new rows', async () => {
  const [distinct, fresh] = [noisyRows(1500, 1), noisyRows(4000, 2)];
  const options = { target: 'y', models: ['linear', 'extra-trees'], ensemble: true, holdout: 0 };
  const plain = (await train(distinct, options)).model;
  const recalling = (await train([...distinct, ...distinct.slice(0, 1000)], options)).model;
  const ratioOn = async (rows) => {
    const [own, other] = await Promise.all(
      [recalling, plain].map((model) => model.evaluate(rows, { bootstrap: 0 })),
    );
    return own.metrics.rmse / other.metrics.rmse;
  };
  expect(await ratioOn(distinct)).toBeLessThan(0.85);
  expect(await ratioOn(fresh)).toBeLessThan(1.02);
});
