import { expect, test } from 'vitest';
import { compare, fit } from '../../src';
import { expectClose, outputs } from '../support/expect';
import { generator, mixedRows, range, TASKS } from '../support/tables';

const loss = (task) => (task === 'regression' ? 'mse' : 'logLoss');

test.each(TASKS)('early stopping ends a %s fit before it overfits', async (task) => {
  const grid = {
    model: 'gradient-boosting',
    trees: [400, 800],
    minLeaf: 3,
    earlyStopping: [true, false],
  };
  const { results } = await compare(mixedRows(task, 500), {
    target: 'y',
    models: [grid],
    metric: loss(task),
  });
  expect(results.map(({ params }) => params.earlyStopping)).toEqual([true, true, false, false]);
  expect(results[0].metrics).toEqual(results[1].metrics);
});

test.each(['rowFraction', 'featureFraction'])(
  '%s makes the fit depend on the seed',
  async (name) => {
    const rows = mixedRows('binary');
    const run = async (share, seed) =>
      outputs(
        await fit(rows, {
          target: 'y',
          seed,
          model: { model: 'gradient-boosting', [name]: share },
        }),
        rows,
      );
    expect(await run(1, 1)).toEqual(await run(1, 2));
    expect(await run(0.5, 1)).not.toEqual(await run(0.5, 2));
  },
);

test("AdaBoost's probabilities are about as good as gradient boosting's", async () => {
  const { results } = await compare(mixedRows('binary', 2000), {
    target: 'y',
    models: ['adaboost', 'gradient-boosting'],
  });
  const brier = Object.fromEntries(
    results.map(({ model, metrics }) => [model, metrics.brier.mean]),
  );
  expect(brier.adaboost).toBeLessThan(1.2 * brier['gradient-boosting']);
});

// Row counts that leave a part of a vector, of a word of bits and of a tile of gradients.
test.each([
  [2, 77],
  [2, 2500],
  [4, 1101],
])('with %i classes and %i rows, each leaf takes a Newton step', async (classes, count) => {
  const { below } = generator(count);
  // So few values, and such unequal ones, that each has a leaf, peeled off the largest.
  const x = range(0, count).map(() => Math.min(below(12), below(12), 5));
  const y = x.map((value) => Math.min(below(classes + value), classes - 1));
  const spec = { model: 'gradient-boosting', trees: 6, learningRate: 0.5, minLeaf: 1 };
  const model = await fit({ x, y }, { target: 'y', derive: false, model: spec });

  const share = (labels, label) => labels.filter((each) => each === label).length / labels.length;
  const softmax = (scores) => {
    const total = scores.reduce((sum, score) => sum + Math.exp(score), 0);
    return scores.map((score) => Math.exp(score) / total);
  };
  const expected = range(0, 6).flatMap((value) => {
    const own = y.filter((_, row) => x[row] === value);
    const scores = range(0, classes).map((label) => Math.log(share(y, label)));
    for (let round = 0; round < spec.trees; round++) {
      const p = softmax(scores);
      for (const k of range(classes === 2 ? 1 : 0, classes))
        scores[k] += (spec.learningRate * (share(own, k) - p[k])) / (p[k] * (1 - p[k]));
    }
    return softmax(scores);
  });
  expectClose(await outputs(model, { x: range(0, 6) }), expected, 1e-6);
});
