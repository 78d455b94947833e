import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit, loadModel, readTable, train } from '../../src';
import { expectClose, failure } from '../support/expect';
import { runCommand, scratchFolder, writeRows } from '../support/files';
import { LEARNER_TASKS } from '../support/learners';
import { mixedRows, range, richRows, TASKS } from '../support/tables';

const scratch = scratchFolder();

async function expectSums(model, rows, options) {
  const explanation = await model.explain(rows, options);
  const { features, outputs, scale, base, values } = explanation;
  expect(values).toHaveLength(rows.length * base.length * features.length);
  const sums = range(0, rows.length).flatMap((row) => {
    const own = base.map((start, output) => {
      const first = (row * base.length + output) * features.length;
      return values.subarray(first, first + features.length).reduce((a, b) => a + b, start);
    });
    if (scale !== 'log-odds') return own;
    const total =
      own.length === 1
        ? 1 + Math.exp(own[0])
        : own.reduce((sum, score) => sum + Math.exp(score), 0);
    return own.map((score) => Math.exp(score) / total);
  });
  if (!outputs) expectClose(sums, await model.predict(rows), 1e-8);
  else {
    const { classes, values: all } = await model.predictProba(rows);
    expectClose(
      sums,
      all.filter((_, at) => outputs.includes(classes[at % classes.length])),
      1e-8,
    );
  }
  return explanation;
}

const small = ({ settings }) =>
  Object.fromEntries(
    Object.entries({ trees: 8, epochs: 3, width: 8, nu: 0.3 }).filter(([name]) =>
      settings.some((each) => each.name === name),
    ),
  );

test.each(LEARNER_TASKS)(
  '$model, $task: values add up, alone, on any threads and once saved',
  async ({ model: name, task, learner }) => {
    const model = await fit(mixedRows(task, 200), {
      target: 'y',
      positive: task === 'binary' ? 'no' : undefined,
      model: { model: name, ...small(learner) },
    });
    const rows = [...mixedRows(task, 40, 2), { colour: 'unseen' }];
    const { values, base, features } = await expectSums(model, rows);
    expect(features).toEqual(model.features);
    await model.save(scratch('model'));
    const alone = await (await loadModel(scratch('model'))).explain(rows.slice(35, 36), {
      threads: 1,
    });
    const width = base.length * features.length;
    expect(alone.values).toEqual(values.slice(35 * width, 36 * width));
    expect((await model.explain([])).base).toEqual(base);
  },
);

test.each(TASKS)(
  '%s: an ensemble over derived features is explained by source column',
  async (task) => {
    const isRegression = task === 'regression';
    const specs = [
      { model: 'gradient-boosting', trees: 30, logTarget: isRegression },
      isRegression ? 'elastic-net' : 'logistic',
      { model: 'mlp', width: 8, epochs: 5 },
      { model: 'extra-trees', trees: 5 },
    ];
    const model = await fit(richRows(task), {
      target: 'y',
      model: {
        model: 'ensemble',
        members: specs.map((spec) => ({ spec })),
        temperature: isRegression ? 1 : 0.8,
      },
    });
    const { features, values, scale } = await expectSums(model, richRows(task, 30, 2));
    expect([features, scale]).toEqual([
      ['x', 'when', 'store', 'zip', 'title', 'note'],
      isRegression ? 'prediction' : 'probability',
    ]);
    // Free text has no values of its own, so this is all from its derived columns.
    expect(Math.max(...values.filter((_, at) => at % 6 === 5))).toBeGreaterThan(0.005);
  },
);

test('in a model by group, the column that routes a row is one of its reasons', async () => {
  const rows = mixedRows('binary', 400);
  const { model } = await train(rows, {
    target: 'y',
    by: 'count',
    models: ['logistic'],
    holdout: 0,
  });
  expect((await expectSums(model, rows.slice(0, 3))).features).toEqual([
    'a',
    'b',
    'colour',
    'count',
  ]);
});

test('a saved background holds no training row', async () => {
  const rows = range(0, 500).map((i) => ({
    a: 1000.5 + i,
    b: 7000.5 + i,
    c: 9000.5 + i,
    y: i / 7,
  }));
  await (await fit(rows, { target: 'y', model: { model: 'mlp', width: 2, epochs: 1 } })).save(
    scratch('kept'),
  );
  const bytes = readFileSync(scratch('kept'));
  const first = bytes.indexOf('background') + 'background'.length;
  const cell = (column, row) => bytes.readDoubleLE(first + 10 * (16 * column + row) + 2);
  for (const row of range(0, 16)) {
    const sources = [1000.5, 7000.5, 9000.5].map((start, column) => cell(column, row) - start);
    expect(sources.every(Number.isInteger) && new Set(sources).size > 1).toBe(true);
  }
});

test.each([
  'gradient-boosting-binary',
  'random-forest-multiclass',
  'linear-regression',
  'knn-binary',
  'average-multiclass',
])('%s of format 1 needs a background, and says so', async (name) => {
  const model = await loadModel(`test/fixtures/saved/v1-${name}.foldrace`);
  const rows = range(0, 20).map((i) => ({ a: i / 6, colour: ['red', 'green', 'blue'][i % 3] }));
  await expect(model.explain(rows)).rejects.toMatchObject(
    failure('INVALID_OPTION', /format 1.*`background`/),
  );
  await expectSums(model, rows, { background: rows });
});

test('predict --explain adds the strongest reasons', async () => {
  const rows = mixedRows('multiclass', 50);
  const model = await fit(mixedRows('multiclass'), { target: 'y', model: 'gradient-boosting' });
  await model.save(scratch('reasons'));
  const args = [
    'predict',
    scratch('reasons'),
    writeRows(scratch('new.csv'), rows),
    '--explain',
    '2',
    '--out',
    scratch('out.arrow'),
  ];
  expect(runCommand(args)).toMatchObject({ status: 0, stderr: '' });
  const { features, values, outputs } = await model.explain(rows);
  for (const [at, written] of (await readTable(scratch('out.arrow'))).toArray().entries()) {
    const first = (3 * at + outputs.indexOf(written.prediction)) * 4;
    const ranked = features
      .map((name, place) => [name, values[first + place]])
      .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
    for (const [rank, [name, value]] of ranked.slice(0, 2).entries()) {
      const key = `reason_${rank + 1}`;
      expect([written[key], written[`${key}_value`], written[`${key}_contribution`]]).toEqual([
        name,
        rows[at][name]?.toString() ?? null,
        value,
      ]);
    }
    expect(written.reason_3).toBeUndefined();
  }
});
