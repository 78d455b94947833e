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

// Row counts that leave a part of a vector, of a word of bits and of a tile of gradients. Millions of
// rows leave fewer bits for their hessians.
test.each([
  [2, 77, 1e-6],
  [2, 2500, 1e-6],
  [4, 1101, 1e-6],
  [2, 70_001, 1e-6],
  [3, 66_003, 1e-6],
  [2, 4_200_000, 1e-5],
])(
  'with %i classes and %i rows, each leaf takes a Newton step',
  async (classes, count, tolerance) => {
    const { below } = generator(count);
    // So few values, and such unequal ones, that each has a leaf, peeled off the largest.
    const x = range(0, count).map(() => Math.min(below(12), below(12), 5));
    const y = x.map((value) => Math.min(below(classes + value), classes - 1));
    const spec = { model: 'gradient-boosting', trees: 6, learningRate: 0.5, minLeaf: 1, l2: 0 };
    const model = await fit({ x, y }, { target: 'y', derive: false, model: spec });

    const share = (labels, label) => labels.filter((each) => each === label).length / labels.length;
    const softmax = (scores) => {
      const total = scores.reduce((sum, score) => sum + Math.exp(score), 0);
      return scores.map((score) => Math.exp(score) / total);
    };
    const priors = range(0, classes).map((label) => Math.log(share(y, label)));
    const expected = range(0, 6).flatMap((value) => {
      const own = y.filter((_, row) => x[row] === value);
      const scores = [...priors];
      const shares = range(0, classes).map((label) => share(own, label));
      for (let round = 0; round < spec.trees; round++) {
        const p = softmax(scores);
        for (const k of range(classes === 2 ? 1 : 0, classes))
          scores[k] += (spec.learningRate * (shares[k] - p[k])) / (p[k] * (1 - p[k]));
      }
      return softmax(scores);
    });
    expectClose(await outputs(model, { x: range(0, 6) }), expected, tolerance);
  },
);

// Copies of a table have the same best tree. The class is rare, so its hessians are small, and
// rounding them more coarsely would show.
test('a result is as precise above 65,536 rows as below', async () => {
  const probabilitiesOf = async (copies) => {
    const places = range(0, 4096 * copies).map((row) => row % 4096);
    const x = places.map((place) => place % 4);
    const y = places.map((place) => Number(place < 8 * (place % 4) + 20));
    const spec = { model: 'gradient-boosting', trees: 3, learningRate: 1, l2: 0 };
    const model = await fit({ x, y }, { target: 'y', derive: false, model: spec });
    return outputs(model, { x: range(0, 4) });
  };
  const [below, above] = [await probabilitiesOf(15), await probabilitiesOf(17)];
  for (const [at, value] of below.entries()) expect(above[at] / value).toBeCloseTo(1, 7);
  expect(new Set(below).size).toBe(8);
});

test('a large fold keeps the digits of probabilities that come near to zero', async () => {
  const x = range(0, 70_000).map((row) => row % 2);
  const spec = { model: 'gradient-boosting', trees: 14, learningRate: 1, l2: 0 };
  const model = await fit({ x, y: x }, { target: 'y', derive: false, model: spec });
  let score = 0;
  for (let round = 0; round < spec.trees; round++) score -= 1 + Math.exp(score);
  const [, probability] = await outputs(model, { x: [0] });
  expect(Math.log(probability / (1 - probability))).toBeCloseTo(score, 3);
  expect(probability).toBeLessThan(1e-6);
});

describe('a tree is the one that splitting the best leaf each time gives', () => {
  const LEVELS = 200;

  function bestCut(columns, residuals, hessians, rows, { minLeaf, l2 }) {
    const worth = (sum, weight) => (sum * sum) / (weight + l2);
    const total = rows.reduce((sum, row) => sum + residuals[row], 0);
    const whole = rows.reduce((sum, row) => sum + hessians[row], 0);
    let best = { gain: 0, rows, value: total / (whole + l2) };
    for (const column of columns) {
      const [sums, weights, counts] = range(0, 3).map(() => new Float64Array(LEVELS));
      for (const row of rows) {
        sums[column[row]] += residuals[row];
        weights[column[row]] += hessians[row];
        counts[column[row]]++;
      }
      for (let cut = 0, sum = 0, weight = 0, count = 0; cut < LEVELS; cut++) {
        sum += sums[cut];
        weight += weights[cut];
        count += counts[cut];
        const gain = worth(sum, weight) + worth(total - sum, whole - weight) - worth(total, whole);
        if (Math.min(count, rows.length - count) >= minLeaf && gain > best.gain)
          best = { ...best, gain, goesLeft: (row) => column[row] <= cut };
      }
    }
    return best;
  }

  function treeValues(columns, residuals, hessians, settings) {
    const leafOf = (own) => bestCut(columns, residuals, hessians, own, settings);
    const leaves = [leafOf(range(0, residuals.length))];
    while (leaves.length < settings.leaves) {
      const { rows: own, goesLeft } = leaves.sort((a, b) => a.gain - b.gain).pop();
      leaves.push(leafOf(own.filter(goesLeft)), leafOf(own.filter((row) => !goesLeft(row))));
    }
    const values = new Float64Array(residuals.length);
    for (const leaf of leaves) for (const row of leaf.rows) values[row] = leaf.value;
    return values;
  }

  async function fitted(columns, y, settings) {
    const data = Object.fromEntries(columns.map((column, j) => [`x${j}`, column]));
    const model = { model: 'gradient-boosting', ...settings };
    const options = { target: 'y', derive: false, threads: 3, model };
    return outputs(await fit({ ...data, y }, options), data);
  }

  const meanOf = (values) => values.reduce((sum, value) => sum + value) / values.length;

  // Either side of each multiple of the 8 features in a word; and enough rows for several
  // threads to take them off the largest leaf. On noise, many cuts score nearly alike.
  test.each([
    [700, 1, 1, 0],
    [700, 9, 30, 0],
    [1500, 16, 5, 40],
    [1500, 17, 20, 0],
    [1300, 32, 20, 0],
    [1300, 33, 20, 0],
    [1300, 49, 20, 0],
    [1300, 77, 12, 3],
    [200_003, 3, 20, 0],
    [70_000, 19, 20, 0],
  ])('on %i rows of %i columns, with leaves of %i and l2 %f', async (count, width, minLeaf, l2) => {
    const { normal, below } = generator(count + width);
    const rows = range(0, count);
    const columns = range(0, width).map(() => rows.map(() => below(LEVELS)));
    const y = rows.map((row) => normal() + Number(columns[width - 1][row] > 170));
    const settings = { trees: 1, learningRate: 1, leaves: 12, minLeaf, l2 };
    const mean = meanOf(y);
    const residuals = y.map((value) => value - mean);
    const values = treeValues(columns, residuals, Array(count).fill(1), settings);
    expectClose(
      await fitted(columns, y, settings),
      values.map((value) => mean + value),
      1e-9,
    );
  });

  // Every third column is mostly one value, and some have so few that they share a byte.
  test.each([
    [66_000, 21, [LEVELS, LEVELS, 7]],
    [66_001, 11, [3, 5, 2, LEVELS]],
    [65_536, 67, [LEVELS]],
  ])('with two classes, on %i rows of %i columns', async (count, width, levels) => {
    const { normal, below } = generator(count + width);
    const rows = range(0, count);
    const columns = range(0, width).map((j) =>
      rows.map(() => (j % 3 === 1 && below(10) > 0 ? 0 : below(levels[j % levels.length]))),
    );
    const y = rows.map((row) => Number(normal() + Math.sin(columns[width - 1][row] / 20) > 1));
    const settings = { trees: 3, learningRate: 0.7, leaves: 8, minLeaf: 900, l2: 1 };
    let p = Array(count).fill(meanOf(y));
    for (let round = 0; round < settings.trees; round++) {
      const residuals = p.map((own, row) => y[row] - own);
      const hessians = p.map((own) => own * (1 - own));
      const values = treeValues(columns, residuals, hessians, settings);
      p = p.map(
        (own, row) => 1 / (1 + (1 / own - 1) * Math.exp(-settings.learningRate * values[row])),
      );
    }
    expectClose(
      await fitted(columns, y, settings),
      p.flatMap((own) => [1 - own, own]),
      1e-6,
    );
  });
});
