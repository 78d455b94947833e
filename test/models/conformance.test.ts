// What every registered learner must do. The three promises are in promises.test.ts.
import { describe, expect, test } from 'vitest';
import { compare, FoldraceError, fit } from '../../src';
import { expectClose, outputs } from '../support/expect';
import { LEARNER_TASKS } from '../support/learners';
import { generator, mixedRows, range } from '../support/tables';

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

const DEGENERATE = {
  'two rows': (rows) => [rows[0], rows.find(({ y }) => y !== rows[0].y)],
  'four rows': (rows) => [...rows.slice(0, 3), rows.find(({ y }) => y !== rows[0].y)],
  'only constant columns': (rows) => rows.map(({ y }) => ({ a: 3, colour: 'red', y })),
  'only an empty column': (rows) => rows.map(({ y }) => ({ a: null, y })),
  'constant, empty, duplicate and collinear columns': (rows) =>
    rows.map((row) => ({ ...row, same: 7, none: null, twin: row.a, sum: row.a + 2 * row.count })),
  'identical rows with different targets': (rows) =>
    rows.map(({ y }, index) => ({ a: index % 2, y })),
  'more columns than rows': (rows) => {
    const { normal } = generator(2);
    return rows.slice(0, 12).map((row) => ({
      ...row,
      ...Object.fromEntries(range(0, 60).map((j) => [`x${j}`, normal()])),
    }));
  },
  'infinities, and 1e300 beside 1e-300': (rows) =>
    rows.map((row, index) => ({
      ...row,
      wild: [Infinity, -Infinity, 1e300, -1.7e308, 1e-300, 0][index % 6],
      tiny: row.a * 1e-300,
    })),
};

describe.each(LEARNER_TASKS)('$model, $task', ({ model, task, learner }) => {
  const rows = mixedRows(task);
  const classifies = task !== 'regression';
  const base = { target: 'y', task: classifies ? 'classification' : 'regression' };
  const fitted = (data, options = {}) => fit(data, { ...base, model, ...options });

  function expectValid(values, width) {
    expect(values.every(Number.isFinite)).toBe(true);
    if (!classifies) return;
    expect(values.every((value) => value >= 0 && value <= 1)).toBe(true);
    const sums = range(0, values.length / width).map(
      (row) => mean(values.subarray(row * width, (row + 1) * width)) * width,
    );
    expectClose(
      sums,
      sums.map(() => 1),
      1e-9,
    );
  }

  test('learns from a table with gaps, and its probabilities sum to 1', async () => {
    const { results, classes, metric, warnings } = await compare(rows, {
      ...base,
      models: [model],
      predictions: true,
    });
    expect(warnings).toEqual([]);
    expectValid(results[0].predictions.values, classes?.length);
    const featureless = learner.settings.every(({ classificationOnly }) => classificationOnly);
    expect(results[0].metrics[metric].mean).toBeGreaterThan(
      (classifies ? 0.49 : -0.1) + (featureless ? 0 : 0.2),
    );
  });

  test('an unseen category is a missing value', async () => {
    const trained = await fitted(rows);
    const coloured = (colour) =>
      outputs(
        trained,
        rows.map((row) => ({ ...row, colour })),
      );
    expect(await coloured('mauve')).toEqual(await coloured(null));
  });

  test('rows of nothing but gaps, or of huge values, get valid predictions', async () => {
    const trained = await fitted(rows);
    const odd = [null, 1e300, -1e300, Infinity].map((value) => ({
      a: value,
      b: value,
      count: value,
      colour: null,
    }));
    expectValid(await outputs(trained, odd), trained.classes?.length);
  });

  test('a row that weighs nothing is as good as absent', async () => {
    const weighted = rows.map((row, index) => ({ ...row, w: index % 4 }));
    const [all, some] = await Promise.all(
      [weighted, weighted.filter(({ w }) => w > 0)].map((data) => fitted(data, { weight: 'w' })),
    );
    expect(await outputs(all, rows)).toEqual(await outputs(some, rows));
  });

  test('weights pull predictions toward the heavy rows', async () => {
    // Each row has a twin with another target, so that only the weights can decide.
    const labels = [...new Set(rows.map(({ y }) => y))].sort();
    const twinOf = (y) => (classifies ? labels[(labels.indexOf(y) + 1) % labels.length] : y + 4);
    const isHeavy = (y, twin) => (classifies ? y === labels[0] : twin);
    const twins = rows.flatMap((row) =>
      [false, true].map((twin) => {
        const y = twin ? twinOf(row.y) : row.y;
        return { ...row, y, w: isHeavy(y, twin) ? 2 : 1 };
      }),
    );
    const level = async (options) => {
      const values = await outputs(await fitted(twins, options), rows);
      return mean(classifies ? values.filter((_, index) => index % labels.length === 0) : values);
    };
    const plain = await level({ ignore: ['w'] });
    expect(await level({ weight: 'w' })).toBeGreaterThan(plain + 0.02);
    if (classifies) {
      expect(
        await level({ ignore: ['w'], model: { model, classWeight: { [labels[0]]: 2 } } }),
      ).toBeGreaterThan(plain + 0.02);
    }
  });

  test.each(Object.keys(DEGENERATE))('%s: a finite result or a clear error', async (name) => {
    const data = DEGENERATE[name](rows.slice(0, 60));
    const isClear = (error) => {
      expect(error).toBeInstanceOf(FoldraceError);
      expect(error.code).not.toBe('INTERNAL');
      // Only a setting that these rows cannot meet is an excuse.
      expect(
        learner.settings.some((setting) =>
          new RegExp(`\\b${setting.name}\\b(?!-)`).test(error.message),
        ),
        error.message,
      ).toBe(true);
    };
    for (const seed of [0, 1, 2]) {
      await fitted(data, { seed }).then(
        async (trained) => expectValid(await outputs(trained, data), trained.classes?.length),
        isClear,
      );
      await compare(data, { ...base, models: [model], seed, predictions: true }).then(
        ({ results, classes }) => expectValid(results[0].predictions.values, classes?.length),
        isClear,
      );
    }
  });

  test('an abort stops a search that would not end', async () => {
    const stop = new AbortController();
    const large = mixedRows(task, 20_000);
    const splits = { method: 'shuffle', count: 400 };
    let last = 0;
    const onProgress = ({ done }) => {
      last = done;
      if (done === 0) setTimeout(() => stop.abort(), 5);
    };
    const searching = compare(large, {
      ...base,
      models: [model],
      splits,
      signal: stop.signal,
      onProgress,
    });
    await expect(searching).rejects.toMatchObject({ code: 'ABORTED' });
    expect(last).toBeLessThan(splits.count);
  });
});
