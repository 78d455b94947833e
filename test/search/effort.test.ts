import { describe, expect, test } from 'vitest';
import { compare, fit, train } from '../../src';
import { outputs, warningCodes } from '../support/expect';
import { scratchFolder } from '../support/files';
import { generator, mixedRows, range, TASKS } from '../support/tables';

const scratch = scratchFolder();
const splits = { method: 'kfold', count: 3 };
const scores = ({ results }) => results.map(({ seconds, ...rest }) => rest);
const ensembleOf = ({ results }) => results.find(({ model }) => model === 'ensemble');
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

describe.each(TASKS)('good, %s', (task) => {
  const rows = mixedRows(task, 150);
  const options = { target: 'y', splits, holdout: 0 };

  test("is train's default, is the same at any thread count, and hands back the selected spec", async () => {
    const { model, comparison } = await train(rows, options);
    const again = await compare(rows, { target: 'y', splits, effort: 'good', threads: 1 });
    expect(again.results.map((each) => [each.params, each.metrics[again.metric]])).toEqual(
      comparison.results.map((each) => [each.params, each.metrics[again.metric]]),
    );
    expect(comparison.results.map((each) => each.model)).toEqual(
      expect.arrayContaining(['ensemble', 'mlp', 'gradient-boosting', 'baseline']),
    );
    expect(
      comparison.results.every(
        ({ status, bytes, rowMicroseconds }) =>
          status === 'ok' && bytes > 0 && rowMicroseconds >= 0,
      ),
    ).toBe(true);
    const chosen = comparison.results[comparison.selected];
    const refitted = await fit(rows, {
      target: 'y',
      model: { model: chosen.model, ...chosen.params },
    });
    expect(await outputs(model, rows)).toEqual(await outputs(refitted, rows));
  });
});

const rows = mixedRows('binary', 150);
const good = { target: 'y', splits, effort: 'good' };

test('quick stays the default of compare, and named models ignore the effort', async () => {
  const usual = await compare(rows, { target: 'y' });
  expect(scores(usual)).toEqual(scores(await compare(rows, { target: 'y', effort: 'quick' })));
  expect(
    usual.results.every(({ params, model }) => Object.keys(params).length === 0 && model !== 'mlp'),
  ).toBe(true);
  expect(
    (await compare(rows, { target: 'y', effort: 'best', models: ['knn', 'lda'] })).results,
  ).toHaveLength(2);
});

test('a single model can be asked for', async () => {
  expect(ensembleOf(await compare(rows, { ...good, ensemble: false }))).toBeUndefined();
});

test('a cap on the time for a row holds for every result', async () => {
  const slowest = ({ results }) => Math.max(...results.map((each) => each.rowMicroseconds));
  const capped = await compare(rows, { ...good, maxRowMicroseconds: 4 });
  expect(slowest(capped)).toBeLessThanOrEqual(4);
  expect(ensembleOf(capped)).toBeDefined();
  expect(slowest(await compare(rows, good))).toBeGreaterThan(4);
  await expect(
    compare(rows, { target: 'y', models: ['random-forest'], maxRowMicroseconds: 0.01 }),
  ).rejects.toThrow(/No candidate predicts a row within/);
});

test.each([false, true])(
  'a stopped search resumes to the same ensemble (race: %s)',
  async (race) => {
    const options = { ...good, race, checkpoint: scratch(`race-${race}`) };
    const stop = new AbortController();
    const onProgress = ({ done }) => done > 60 && stop.abort();
    await expect(
      compare(rows, { ...options, signal: stop.signal, onProgress }),
    ).rejects.toMatchObject({ code: 'ABORTED' });
    const resumed = await compare(rows, options);
    expect(ensembleOf(resumed)).toBeDefined();
    expect(scores(resumed)).toEqual(scores(await compare(rows, { ...good, race })));
  },
);

test('a time limit that is not reached changes nothing', async () => {
  expect(scores(await compare(rows, { ...good, timeLimit: 1000 }))).toEqual(
    scores(await compare(rows, good)),
  );
});

test('best ends at its limit with a model for every group, and no warning', async () => {
  const grouped = mixedRows('regression', 1200).map((row, at) => ({ ...row, region: at % 3 }));
  const { model, warnings } = await train(grouped, {
    target: 'y',
    by: 'region',
    effort: 'best',
    timeLimit: 6,
  });
  expect(warningCodes({ warnings })).toEqual([]);
  expect((await model.evaluate(grouped)).metrics.r2).toBeGreaterThan(0.7);
});

describe("the ensemble's score", () => {
  const models = [
    { model: 'decision-tree', minLeaf: range(1, 41), featureFraction: 0.3 },
    'baseline',
  ];
  const noise = (seed) => {
    const { normal } = generator(seed);
    return range(0, 120).map(() => ({ ...range(0, 12).map(normal), y: normal() > 0 }));
  };

  test('is that of chance on noise, where the best single score is not', async () => {
    const [ensembles, singles] = [[], []];
    for (const seed of range(1, 121)) {
      const comparison = await compare(noise(seed), { target: 'y', models, ensemble: true });
      ensembles.push(ensembleOf(comparison).metrics.auc.mean);
      singles.push(comparison.results.find(({ model }) => model !== 'ensemble').metrics.auc.mean);
    }
    // The standard error of the mean is about 0.006.
    expect(mean(ensembles)).toBeLessThan(0.525);
    expect(mean(singles)).toBeGreaterThan(0.56);
  });

  test('wins a tie, unless `select` says otherwise', async () => {
    const options = { target: 'y', models, ensemble: true };
    const { results, selected } = await compare(noise(1), options);
    expect([selected > 0, results[selected].model]).toEqual([true, 'ensemble']);
    expect((await compare(noise(1), { ...options, select: 'best' })).selected).toBe(0);
  });

  test("rests on weights that the split's own targets had no part in", async () => {
    const table = mixedRows('regression', 400);
    const own = [0, 1, 2].map((at) => ({
      train: range(0, 100),
      test: range(100 + 100 * at, 200 + 100 * at),
    }));
    const run = async (data) => {
      const options = {
        target: 'y',
        splits: own,
        models: ['linear', 'knn', 'baseline'],
        ensemble: true,
        predictions: true,
      };
      return ensembleOf(await compare(data, options)).predictions.values;
    };
    const [before, after] = [
      await run(table),
      await run(table.map((row, at) => (at < 300 ? row : { ...row, y: -row.y }))),
    ];
    expect(after.slice(200)).toEqual(before.slice(200));
    expect(after.slice(0, 200)).not.toEqual(before.slice(0, 200));
  });
});

// The median is 10 + x, and a rare large bill pulls the mean far above it.
test.each([
  ['mape', 'quick'],
  ['mae', 'quick'],
  ['mape', 'good'],
])('under %s, %s finds the median of a skewed target', async (metric, effort) => {
  const { uniform } = generator(2);
  const rows = range(0, 600).map(() => {
    const x = 10 * uniform();
    return { x, y: 10 + x + uniform() - 0.5 + (uniform() < 0.15 ? 100 * uniform() : 0) };
  });
  const { model } = await train(rows, { target: 'y', metric, effort, splits, holdout: 0 });
  const xs = range(1, 10);
  const predicted = await model.predict({ x: xs });
  expect(mean(xs.map((x, at) => Math.abs(predicted[at] - 10 - x)))).toBeLessThan(0.5);
});
