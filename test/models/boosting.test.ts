import { describe, expect, test } from 'vitest';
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

describe('a tree is the one that splitting the best leaf each time gives', () => {
  const LEVELS = 200;

  function bestCut(columns, residuals, rows, { minLeaf, l2 }) {
    const worth = (sum, count) => (sum * sum) / (count + l2);
    const total = rows.reduce((sum, row) => sum + residuals[row], 0);
    let best = { gain: 0, rows, value: total / (rows.length + l2) };
    for (const column of columns) {
      const sums = new Float64Array(LEVELS);
      const counts = new Float64Array(LEVELS);
      for (const row of rows) {
        sums[column[row]] += residuals[row];
        counts[column[row]]++;
      }
      for (let cut = 0, sum = 0, count = 0; cut < LEVELS; cut++) {
        sum += sums[cut];
        count += counts[cut];
        const others = rows.length - count;
        const gain = worth(sum, count) + worth(total - sum, others) - worth(total, rows.length);
        if (Math.min(count, others) >= minLeaf && gain > best.gain)
          best = { ...best, gain, goesLeft: (row) => column[row] <= cut };
      }
    }
    return best;
  }

  // Either side of the 8 features in a word and the 16 in a group; and enough rows for several
  // threads to take them off the largest leaf. On noise, many cuts score nearly alike.
  test.each([
    [700, 1, 1, 0],
    [700, 9, 30, 0],
    [1500, 16, 5, 40],
    [1500, 17, 20, 0],
    [1300, 77, 12, 3],
    [200_003, 3, 20, 0],
    [70_000, 19, 20, 0],
  ])('on %i rows of %i columns, with leaves of %i and l2 %f', async (count, width, minLeaf, l2) => {
    const { normal, below } = generator(count + width);
    const rows = range(0, count);
    const columns = range(0, width).map(() => rows.map(() => below(LEVELS)));
    const y = rows.map((row) => normal() + Number(columns[width - 1][row] > 170));
    const settings = { trees: 1, learningRate: 1, leaves: 12, minLeaf, l2 };
    const data = Object.fromEntries(columns.map((column, j) => [`x${j}`, column]));
    const model = await fit(
      { ...data, y },
      {
        target: 'y',
        derive: false,
        threads: 3,
        model: { model: 'gradient-boosting', ...settings },
      },
    );

    const mean = y.reduce((sum, value) => sum + value) / count;
    const residuals = y.map((value) => value - mean);
    const leafOf = (own) => bestCut(columns, residuals, own, settings);
    const leaves = [leafOf(rows)];
    while (leaves.length < settings.leaves) {
      const { rows: own, goesLeft } = leaves.sort((a, b) => a.gain - b.gain).pop();
      leaves.push(leafOf(own.filter(goesLeft)), leafOf(own.filter((row) => !goesLeft(row))));
    }
    const expected = new Float64Array(count);
    for (const leaf of leaves) for (const row of leaf.rows) expected[row] = mean + leaf.value;
    expectClose(await model.predict(data), expected, 1e-9);
  });
});
