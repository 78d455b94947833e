import { describe, expect, test } from 'vitest';
import { compare, fit } from '../../src';
import { expectClose, outputs } from '../support/expect';
import { fixture, runCommand, scratchFolder, writeRows } from '../support/files';
import { vectorPaths } from '../support/needs';
import { generator, range } from '../support/tables';

const scratch = scratchFolder();
const { tables, targets, weights, cases } = fixture('trees_and_logistic.json');

test.each(cases)(
  '$spec.model agrees with scikit-learn: $task, $table',
  async ({ spec, task, table, expected }) => {
    const data = {
      ...Object.fromEntries(tables[table].map((values, i) => [`x${i}`, values])),
      y: targets[task],
      w: weights,
    };
    const model = await fit(data, { target: 'y', weight: 'w', model: spec });
    expectClose((await outputs(model, data)).subarray(0, expected.length), expected, 1e-6);
  },
);

describe('trees', () => {
  test('one split separates any subset of categories', async () => {
    const c = range(0, 600).map((row) => `c${row % 20}`);
    const y = c.map((name) => ['c1', 'c7', 'c12', 'c19'].includes(name));
    const model = await fit(
      { c, y },
      { target: 'y', model: { model: 'decision-tree', maxDepth: 1 } },
    );
    expect(await model.predict({ c })).toEqual(y);
  });

  test('a split with no gain of its own still leads to those that have some', async () => {
    const data = { a: [0, 0, 1, 1], b: [0, 1, 0, 1], y: [0, 1, 1, 0] };
    expect(await (await fit(data, { target: 'y', model: 'decision-tree' })).predict(data)).toEqual(
      data.y,
    );
  });

  test('epoch seconds one apart, and values of any size, stay apart', async () => {
    const x = [-Infinity, -1e300, 1e-300, 2e-300, 1_700_000_000, 1_700_000_001, 1e300, Infinity];
    const y = x.map((_, row) => row % 2);
    expect(
      await (await fit({ x, y }, { target: 'y', model: 'decision-tree' })).predict({ x }),
    ).toEqual(y);
  });

  test('a rare value of a coarse column keeps its own bin in a large table', async () => {
    const x = new Float64Array(400_000).map((_, row) => row % 3);
    for (const [index, row] of [11, 100_003, 399_998].entries()) x[row] = index + 0.5;
    const y = x.map((value) => Number(!Number.isInteger(value)));
    const model = await fit({ x, y }, { target: 'y', model: 'decision-tree' });
    expect(await model.predict({ x: [0, 0.5, 1, 1.5, 2, 2.5] })).toEqual([0, 1, 0, 1, 0, 1]);
  });

  test.each([
    { model: 'decision-tree', maxDepth: 3 },
    { model: 'gradient-boosting', minLeaf: 1, trees: 400 },
  ])('$model keeps small targets exact beside a huge one', async (spec) => {
    const x = range(0, 1000).map((row) => (row === 0 ? 9 : row % 2));
    const y = x.map((value) => (value === 9 ? 1e12 : 1 + value / 1000));
    const model = await fit({ x, y }, { target: 'y', task: 'regression', model: spec });
    expectClose(await model.predict({ x: [0, 1] }), [1, 1.001], 1e-6);
  });

  test.each(['gradient-boosting', 'random-forest'])(
    '%s predicts a row alone as in a block',
    async (model) => {
      const { normal, below } = generator(3);
      const rows = range(0, 700).map(() => ({
        x: below(9) ? normal() : null,
        c: `c${below(200)}`,
        y: normal(),
      }));
      const fitted = await fit(rows, { target: 'y', model: { model, trees: 20, maxDepth: 5 } });
      const together = await fitted.predict(rows);
      for (const row of range(0, 60))
        expect(await fitted.predict([rows[row]])).toEqual([together[row]]);
    },
  );
});

test.each([30, 31, 1000, 1001])(
  'a missing value becomes the median of %i values',
  async (count) => {
    const { normal } = generator(count);
    for (const coarseness of [1, 5, 1e6]) {
      const x = range(0, count).map(() => Math.round(normal() * coarseness));
      const sorted = x.toSorted((a, b) => a - b);
      const median = (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
      const model = await fit(
        { x, y: x },
        { target: 'y', task: 'regression', model: 'linear', derive: false },
      );
      expectClose(await model.predict([{ x: null }, { x: 1 }]), [median, 1], 1e-6);
    }
  },
);

describe('logistic', () => {
  /** The gradient of the penalised loss at the model's terms, by the definition. */
  function largestGradient(model, columns, y, C) {
    const names = Object.keys(columns);
    const residuals = y.map((label, row) => {
      const score = names.reduce(
        (sum, name) => sum + model.coefficients[name] * columns[name][row],
        model.intercept,
      );
      return 1 / (1 + Math.exp(-score)) - label;
    });
    const sum = (term) =>
      residuals.reduce((total, residual, row) => total + residual * term(row), 0);
    const gradient = names.map(
      (name) => sum((row) => columns[name][row]) + model.coefficients[name] / C,
    );
    return Math.max(...[sum(() => 1), ...gradient].map(Math.abs)) / y.length;
  }

  test.each([
    [120_000, 6, 0],
    [150, 400, 0],
    [1500, 600, 0],
    [1200, 400, 10],
    [60, 3200, 0],
  ])(
    'reaches the optimum on %i rows of %i columns, %i times as alike as not',
    async (rows, count, alike) => {
      const { normal } = generator(rows);
      const common = range(0, alike > 0 ? rows : 0).map(() => alike * normal());
      const columns = Object.fromEntries(
        range(0, count).map((j) => [
          `x${j}`,
          range(0, rows).map((row) => (common[row] ?? 0) + normal()),
        ]),
      );
      const y = columns.x0.map((value, row) => Number(value - columns.x1[row] + normal() > 1));
      const model = await fit(
        { ...columns, y },
        { target: 'y', model: { model: 'logistic', scale: 'none' } },
      );
      expect(model.warnings).toEqual([]);
      expect(largestGradient(model, columns, y, 1)).toBeLessThan(1e-7);
    },
  );

  test.each([
    ['rare flags', ({ below }) => Number(below(60) === 0)],
    ['heavy tails', ({ normal }) => Math.exp(1.5 * normal())],
    ['a large offset', ({ normal }) => 30 + normal()],
  ])('reaches the optimum on a wide table with %s', async (_, draw) => {
    const random = generator(11);
    const rows = range(0, 1403);
    const columns = Object.fromEntries(
      range(0, 333).map((j) => [`x${j}`, rows.map(() => draw(random))]),
    );
    const y = rows.map((row) => Number(columns.x0[row] - columns.x332[row] + random.normal() > 0));
    const model = await fit(
      { ...columns, y },
      { target: 'y', derive: false, model: { model: 'logistic', scale: 'none' } },
    );
    expect(model.warnings).toEqual([]);
    expect(largestGradient(model, columns, y, 1)).toBeLessThan(1e-7);
  });

  test.each([
    [3000, 12, 20, 1],
    [600, 300, 12, 0.1],
    [900, 40, 7, 100],
  ])(
    'reaches the optimum on %i rows of %i columns and %i classes, with C = %d',
    async (rows, count, classes, C) => {
      const { normal } = generator(rows);
      const x = range(0, rows).map((row) =>
        range(0, count).map((j) => 2 + normal() + Number(j === (row % classes) % count)),
      );
      const data = x.map((values, row) => ({ ...values, y: `c${10 + (row % classes)}` }));
      const model = await fit(data, {
        target: 'y',
        derive: false,
        model: { model: 'logistic', scale: 'none', C },
      });
      expect(model.warnings).toEqual([]);
      const p = data.map((row) => model.predictRow(row).probabilities);
      // Where the gradient is zero, a class's weights are C times its residuals' product with x.
      const weightsOf = (k) =>
        range(0, count).map((j) =>
          x.reduce(
            (sum, xs, row) => sum + C * (Number(row % classes === k) - p[row][k]) * xs[j],
            0,
          ),
        );
      const first = weightsOf(0);
      for (const k of range(1, classes)) {
        const own = weightsOf(k);
        const intercepts = x.map((xs, row) =>
          xs.reduce(
            (rest, value, j) => rest - (own[j] - first[j]) * value,
            Math.log(p[row][k] / p[row][0]),
          ),
        );
        expect(Math.max(...intercepts) - Math.min(...intercepts)).toBeLessThan(1e-3 * C);
      }
    },
  );

  test.each([30, 1000])(
    'an offset of %i in wide columns moves only the intercept',
    async (offset) => {
      const { normal } = generator(12);
      const columns = range(0, 400).map(() => range(0, 2020).map(() => normal()));
      const y = columns[0].map((value, row) => Number(value - columns[1][row] + normal() > 0.5));
      const probabilities = async (shift) => {
        const data = Object.fromEntries(
          columns.map((column, j) => [`x${j}`, column.map((value) => value + shift)]),
        );
        const model = { model: 'logistic', scale: 'none', C: 0.01 };
        return outputs(await fit({ ...data, y }, { target: 'y', derive: false, model }), data);
      };
      expectClose(await probabilities(offset), await probabilities(0), 1e-5);
    },
  );

  test("a wide fold's predictions are those of a fit to its rows, with cells to fill", async () => {
    const { normal, below } = generator(9);
    // Some columns have odd cells only late in the training rows, or only in the test rows.
    const cell = (row, j) =>
      row >= 3 * j && below(50) === 0 ? [null, Infinity, -Infinity][below(3)] : j + normal();
    const rows = range(0, 500).map((row) => ({
      ...Object.fromEntries(range(0, 203).map((j) => [`x${j}`, cell(row, j)])),
      y: below(2),
    }));
    const options = { target: 'y', derive: false };
    const split = { train: range(0, 350), test: range(350, 500) };
    const { results } = await compare(rows, {
      ...options,
      models: ['logistic'],
      splits: [split],
      predictions: true,
    });
    const model = await fit(rows.slice(0, 350), { ...options, model: 'logistic' });
    expectClose(results[0].predictions.values, await outputs(model, rows.slice(350)), 1e-12);
  });

  test('a wide fold that is written past the cache is encoded as any other', async () => {
    const { normal, below } = generator(10);
    const rows = range(0, 5300);
    const column = (j) => rows.map((row) => (row === 40 * j ? null : j + normal()));
    const data = Object.fromEntries(range(0, 203).map((j) => [`x${j}`, column(j)]));
    data.y = rows.map(() => below(2));
    const options = { target: 'y', derive: false, model: 'logistic' };
    // A category takes the table off the path for numbers, and one that never varies adds nothing.
    const mixed = { ...data, kind: rows.map(() => 'same') };
    const expected = await outputs(await fit(mixed, options), mixed);
    expectClose(await outputs(await fit(data, options), data), expected, 1e-6);
  });

  test('a wide table gives the same bits on every vector path and thread count', () => {
    const { normal } = generator(7);
    const rows = range(0, 1200).map(() => {
      const row = Object.fromEntries(range(0, 301).map((j) => [`x${j}`, normal()]));
      return { ...row, y: Number(row.x0 + normal() > 0) };
    });
    const args = ['compare', writeRows(scratch('wide.csv'), rows), '--target', 'y', '--json'];
    args.push('--predictions', '--model', 'logistic', '--split', 'kfold:count=2');
    const [first, ...others] = vectorPaths().map((path, at) => {
      const { stdout } = runCommand([...args, '--threads', `${at + 1}`], { FOLDRACE_SIMD: path });
      return JSON.parse(stdout).results[0].predictions;
    });
    expect(first).toBeDefined();
    for (const other of others) expect(other).toEqual(first);
  });

  test("terms are in the data's units, and about the positive class", async () => {
    const { normal, below } = generator(5);
    const rows = range(0, 300).map(() => ({
      x: 1000 + 50 * normal(),
      c: 'pq'[below(2)],
      y: below(3) ? 'stay' : 'leave',
    }));
    const model = await fit(rows, { target: 'y', model: 'logistic' });
    const { intercept, coefficients } = model;
    const byHand = rows.map(
      ({ x, c }) => 1 / (1 + Math.exp(-intercept - coefficients.x * x - coefficients[`c=${c}`])),
    );
    expect(model.positive).toBe('leave');
    expectClose(
      (await outputs(model, rows)).filter((_, index) => index % 2 === 0),
      byHand,
      1e-12,
    );
  });
});
