// No leak, same bits, and invisible sharing, for every registered learner.

import { describe, expect, test } from 'vitest';
import { compare, fit } from '../../src';
import { expectClose, outputs } from '../support/expect';
import { runCommand, scratchFolder, writeRows } from '../support/files';
import { LEARNER_TASKS, settingsFor, someValues } from '../support/learners';
import { vectorPaths } from '../support/needs';
import { mixedRows, range, TASKS } from '../support/tables';

const splits = [{ train: range(0, 400), test: range(400, 500) }];

async function predictionsOf(rows, models, options = {}) {
  const { results } = await compare(rows, {
    target: 'y',
    models,
    splits,
    predictions: true,
    ...options,
  });
  expect(results.map(({ error }) => error).filter(Boolean)).toEqual([]);
  return results;
}

describe.each(LEARNER_TASKS)('$model, $task', ({ model, task, learner }) => {
  // Some losses take no negative target.
  const rows = mixedRows(task, 500).map((row) =>
    task === 'regression' ? { ...row, y: row.y + 10 } : row,
  );
  const applicable = settingsFor(learner, task);
  // The defaults, and each setting changed alone.
  const variations = [
    model,
    ...applicable.map((setting) => ({ model, [setting.name]: someValues(setting) })),
  ];
  const byParams = (results) =>
    Object.fromEntries(
      results.map((each) => [JSON.stringify(each.params), each.predictions.values]),
    );

  test('a value that is missing only in a test row is filled as a fitted model fills it', async () => {
    const complete = rows.map((row, index) => ({
      ...row,
      a: index === 450 ? null : 50 + (index % 7),
    }));
    const [{ predictions }] = await predictionsOf(complete, [model]);
    const alone = await fit(complete.slice(0, 400), { target: 'y', model });
    expectClose(predictions.values, await outputs(alone, complete.slice(400)), 1e-9);
  });

  test('no leak: other test rows change nothing', async () => {
    const altered = rows.map((row, index) =>
      index < 450
        ? row
        : {
            a: 1e4 + index,
            b: index % 2 ? null : -1e3,
            count: 0.5,
            colour: `a${index % 3}`,
            y: rows[0].y,
          },
    );
    const firstHalf = (results) =>
      Object.entries(byParams(results)).map(([key, values]) => [
        key,
        values.slice(0, values.length / 2),
      ]);
    expect(Object.fromEntries(firstHalf(await predictionsOf(altered, variations)))).toEqual(
      Object.fromEntries(firstHalf(await predictionsOf(rows, variations))),
    );
  });

  test('no leak: a fold scores the model that its training rows alone give', async () => {
    const [{ predictions }] = await predictionsOf(rows, [model]);
    const alone = await fit(rows.slice(0, 400), { target: 'y', model });
    expect(predictions.values).toEqual(await outputs(alone, rows.slice(400)));
  });

  test('same bits at any thread count', async () => {
    const one = byParams(await predictionsOf(rows, variations, { threads: 1 }));
    expect(byParams(await predictionsOf(rows, variations, { threads: 5 }))).toEqual(one);
  });

  test('sharing is invisible', async () => {
    const shared = applicable.filter((setting) => setting.shared);
    const grid = {
      model,
      ...Object.fromEntries(shared.map((setting) => [setting.name, someValues(setting)])),
    };
    // Whole-number settings share a prefix of the same work; penalties share a starting point.
    const tolerance = shared.some(({ type }) => type === 'number')
      ? learner.name.includes('svm')
        ? 1e-2
        : 1e-6
      : 0;
    for (const together of await predictionsOf(rows, [grid, 'baseline'])) {
      const [alone] = await predictionsOf(rows, [{ model: together.model, ...together.params }]);
      expectClose(together.predictions.values, alone.predictions.values, tolerance);
    }
  });
});

describe.each(TASKS)('same bits, %s', (task) => {
  const scratch = scratchFolder();
  const models = LEARNER_TASKS.filter((each) => each.task === task);

  test('where threads work inside one fit', async () => {
    const rows = mixedRows(task, 70_000);
    const columns = Object.fromEntries(
      Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]),
    );
    const specs = models
      .filter(({ model }) => !model.includes('svm'))
      .map(({ model, learner }) =>
        learner.settings.some(({ name }) => name === 'trees') ? { model, trees: 3 } : { model },
      );
    const large = [{ train: range(0, 69_000), test: range(69_000, 70_000) }];
    for (const spec of specs) {
      const run = async (threads) =>
        (await predictionsOf(columns, [spec], { splits: large, threads }))[0].predictions.values;
      expect(await run(4), spec.model).toEqual(await run(1));
    }
  });

  test('on every vector path', () => {
    const file = writeRows(scratch('rows.csv'), mixedRows(task, 1500));
    const args = [
      'compare',
      file,
      '--target',
      'y',
      '--json',
      '--predictions',
      '--split',
      'kfold:count=2',
      ...models.flatMap(({ model }) => ['--model', model]),
    ];
    const [baseline, ...others] = vectorPaths().map((path) =>
      JSON.parse(runCommand(args, { FOLDRACE_SIMD: path }).stdout).results.map(
        ({ seconds, ...rest }) => rest,
      ),
    );
    expect(baseline.length).toBe(models.length);
    for (const other of others) expect(other).toEqual(baseline);
  });
});
