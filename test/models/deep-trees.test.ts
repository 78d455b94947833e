import { describe, expect, test } from 'vitest';
import { fit } from '../../src';
import { expectClose, outputs } from '../support/expect';
import { generator, mixedRows, range, TASKS } from '../support/tables';

const regress = (data, model) =>
  fit(data, { target: 'y', task: 'regression', derive: false, model });
const copiesOf = (values, count) =>
  Object.fromEntries(range(0, count).map((j) => [`x${j}`, values]));

describe('a tree is the one that trying every cut gives', () => {
  /** Every threshold of numbers, or every subset of categories, as a test of a value. */
  function cutsOf(values) {
    if (typeof values[0] !== 'string') return values.map((cut) => (value) => value <= cut);
    return range(1, 2 ** values.length).map(
      (subset) => (value) => ((subset >> values.indexOf(value)) & 1) === 1,
    );
  }

  async function expectTreeOfEveryCut(rows, minLeaf) {
    const model = await regress(rows, { model: 'decision-tree', maxDepth: 5, minLeaf });
    const expected = new Map(grow(rows, 5, minLeaf));
    expectClose(
      await model.predict(rows),
      rows.map((row) => expected.get(row)),
      1e-9,
    );
  }

  function grow(rows, depth, minLeaf) {
    const mean = (some) => some.reduce((sum, { y }) => sum + y, 0) / some.length;
    let best = { gain: -1 };
    for (const name of depth > 0 ? Object.keys(rows[0]).filter((key) => key !== 'y') : []) {
      const values = new Set(rows.map((row) => row[name]));
      for (const missingLeft of values.delete(null) ? [false, true] : [false]) {
        for (const isLeft of cutsOf([...values])) {
          const goesLeft = (row) => (row[name] === null ? missingLeft : isLeft(row[name]));
          const sides = [true, false].map((left) => rows.filter((row) => goesLeft(row) === left));
          if (sides.some((side) => side.length < minLeaf)) continue;
          const gain = sides[0].length * sides[1].length * (mean(sides[0]) - mean(sides[1])) ** 2;
          if (gain > best.gain) best = { gain, sides };
        }
      }
    }
    if (!best.sides) return rows.map((row) => [row, mean(rows)]);
    return best.sides.flatMap((side) => grow(side, depth - 1, minLeaf));
  }

  // Either side of the 8 and the 128 rows, and of the 16 features, that are sorted at once.
  test.each([
    [3, 2, 1, 0],
    [9, 3, 1, 0],
    [37, 5, 1, 0],
    [128, 17, 4, 0],
    [129, 35, 1, 0],
    [250, 3, 7, 0],
    [120, 18, 2, 0.05],
    [2500, 7, 3, 0.02],
  ])(
    'on %i rows of %i columns, with leaves of %i and %f missing',
    async (count, width, minLeaf, missing) => {
      const { normal, below } = generator(count);
      const cell = (j) =>
        below(100) < 100 * missing ? null : Math.round(normal() * (1 + (j % 4) * 9)) / 2;
      const rows = range(0, count).map(() => ({
        ...Object.fromEntries(range(0, width).map((j) => [`x${j}`, cell(j)])),
        y: normal(),
      }));
      await expectTreeOfEveryCut(rows, minLeaf);
    },
  );

  // The target is noise, so that many columns come close to the best.
  test.each([
    [150, 0],
    [1500, 0],
    [1500, 0.15],
  ])('on %i rows of categories and a number, with %f missing', async (count, missing) => {
    const { normal, below } = generator(count);
    const cell = (levels) => (below(100) < 100 * missing ? null : `level ${below(levels)}`);
    const rows = range(0, count).map(() => ({
      x: below(12),
      ...Object.fromEntries([2, 2, 2, 3, 3, 4, 6].map((levels, j) => [`c${j}`, cell(levels)])),
      y: normal(),
    }));
    await expectTreeOfEveryCut(rows, 1);
  });
});

// Two rows, a node that is sorted, and one that has histograms.
describe.each([2, 40, 600])('on %i rows', (count) => {
  test.each(['random-forest', 'extra-trees'])(
    '%s uses equally good columns equally',
    async (name) => {
      const y = range(0, count).map((row) => row % 2);
      const width = 18;
      const model = await regress({ ...copiesOf(y, width), y }, { model: name, trees: 4000 });
      const withOne = (one) =>
        Object.fromEntries(range(0, width).map((j) => [`x${j}`, Number(j === one)]));
      const [none, ...each] = await model.predict(range(-1, width).map(withOne));
      const [all] = await model.predict(copiesOf([1], width));
      expectClose(
        each.map((value) => (value - none) / (all - none)),
        each.map(() => 1 / width),
        0.02,
      );
    },
  );
});

describe('extra trees', () => {
  const values = [0, 1, 4, 10];
  const stumps = { model: 'extra-trees', trees: 8000, maxDepth: 1 };

  /** The mean prediction at each value, over cuts drawn evenly and each side for missing values. */
  function meanOverCuts(levels, targets) {
    const sides = levels.includes(null) ? [false, true] : [false];
    return levels.map((own) => {
      let mean = 0;
      for (const cut of range(0, values.length - 1)) {
        const chance = (values[cut + 1] - values[cut]) / values.at(-1) / sides.length;
        for (const missingLeft of sides) {
          const goesLeft = (value) => (value === null ? missingLeft : value <= values[cut]);
          const beside = targets.filter((_, at) => goesLeft(levels[at]) === goesLeft(own));
          mean += (chance * beside.reduce((sum, y) => sum + y)) / beside.length;
        }
      }
      return mean;
    });
  }

  // Every feature is read from one table; a few of many are gathered, or given histograms.
  test.each([
    [1, 3, values],
    [1, 3, [...values, null]],
    [2, 3, [...values, null]],
    [9, 3, [...values, null]],
    [9, 150, [...values, null]],
  ])('cut evenly in value: 1 of %i columns, %i rows at each of %j', async (width, each, levels) => {
    const targets = [0.2, 1, 0, 0.6, 0.9].slice(0, levels.length);
    const repeated = (some) => some.flatMap((value) => Array(each).fill(value));
    const model = await regress(
      { ...copiesOf(repeated(levels), width), y: repeated(targets) },
      { ...stumps, featureFraction: 1 / width },
    );
    expectClose(await model.predict(copiesOf(levels, width)), meanOverCuts(levels, targets), 0.015);
  });

  test.each([1, 0.5, 0.1])(
    'fit every training row, trying %f of the features',
    async (featureFraction) => {
      const { normal, below } = generator(4);
      const cell = (j) => (j % 5 === 0 && below(4) === 0 ? null : Math.exp(3 * normal()));
      const rows = range(0, 900).map(() => ({
        ...Object.fromEntries(range(0, 21).map((j) => [`x${j}`, cell(j)])),
        c: `c${below(6)}`,
        y: normal(),
      }));
      const model = await regress(rows, { model: 'extra-trees', trees: 3, featureFraction });
      expectClose(
        await model.predict(rows),
        rows.map(({ y }) => y),
        1e-12,
      );
    },
  );

  test('part a column of one value from its missing values', async () => {
    const x = [5, null, 5, null, 5, 5];
    const y = x.map((value) => Number(value === null));
    const model = await regress({ x, y }, { ...stumps, trees: 20 });
    expectClose(await model.predict({ x }), y, 1e-12);
  });

  test('leave at least minLeaf rows in a leaf', async () => {
    const { normal, below } = generator(6);
    const rows = range(0, 400).map(() => ({ a: below(200), b: below(200), y: normal() }));
    const model = await regress(rows, { model: 'extra-trees', trees: 1, minLeaf: 6 });
    const sizes = new Map();
    for (const value of await model.predict(rows)) sizes.set(value, (sizes.get(value) ?? 0) + 1);
    expect(sizes.size).toBeGreaterThan(5);
    expect(Math.min(...sizes.values())).toBeGreaterThanOrEqual(6);
  });
});

// Without weights, two classes are counted in half the bytes. With them they are summed.
test.each([
  { model: 'decision-tree' },
  { model: 'random-forest', trees: 5 },
  { model: 'random-forest', trees: 5, minLeaf: 7, featureFraction: 1 },
  { model: 'extra-trees', trees: 5 },
])('%j of two classes is the same with equal weights as with none', async (spec) => {
  const rows = mixedRows('binary', 6000);
  const options = { target: 'y', derive: false, model: spec };
  const weighted = rows.map((row) => ({ ...row, weight: 2 }));
  expectClose(
    await outputs(await fit(rows, options), rows),
    await outputs(await fit(weighted, { ...options, weight: 'weight' }), rows),
    1e-12,
  );
});

// Many rows step through the top of a tree together. A few walk from its root.
test.each(TASKS)('deep trees predict many rows as they do a few, in %s', async (task) => {
  const model = await fit(mixedRows(task, 4000), {
    target: 'y',
    derive: false,
    model: { model: 'random-forest', trees: 4 },
  });
  const rows = mixedRows(task, 1100, 2);
  const byFew = [];
  for (let first = 0; first < rows.length; first += 7)
    byFew.push(...(await outputs(model, rows.slice(first, first + 7))));
  expectClose(await outputs(model, rows), byFew, 0);
});
