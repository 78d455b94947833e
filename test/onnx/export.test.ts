import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { pythonWith } from '../../scripts/python.mjs';
import { fit, loadModel, readTable, train } from '../../src';
import { CODES, codedRows, DATE_WRITERS, weekendRows } from '../support/columns';
import { expectClose, failure, warningCodes } from '../support/expect';
import { DATA, dataFile, runCommand, scratchFolder } from '../support/files';
import { LEARNER_TASKS } from '../support/learners';
import { generator, mixedRows, range, richRows, TASKS } from '../support/tables';

const scratch = scratchFolder();
let runtime;
let answers;

beforeAll(() => {
  const python = join(pythonWith('onnx', 'test/onnx/requirements.txt'), 'python');
  runtime = spawn(python, [join(__dirname, 'run.py')], { stdio: ['pipe', 'pipe', 'inherit'] });
  answers = createInterface({ input: runtime.stdout })[Symbol.asyncIterator]();
});
afterAll(() => runtime.stdin.end());

async function expectSame(model, rows, path) {
  if (!path) await model.export(scratch('model.onnx'));
  const isText = (name) => rows.some((row) => typeof row[name] === 'string');
  // As text, since JSON has no NaN or infinity.
  const cell = (value, name) => (isText(name) ? (value ?? '') : String(Number(value ?? NaN)));
  const columns = Object.fromEntries(
    model.features.map((name) => [name, rows.map((row) => cell(row[name], name))]),
  );
  runtime.stdin.write(`${JSON.stringify({ path: path ?? scratch('model.onnx'), columns })}\n`);
  const { error, prediction, probabilities } = JSON.parse((await answers.next()).value);
  expect(error).toBeUndefined();
  if (!model.classes) {
    // A network works in single precision, which cannot hold a house's price to four decimals.
    const expected = await model.predict(rows);
    const units = (values) =>
      Array.from(values, (value, at) => value / Math.max(1, Math.abs(expected[at])));
    return expectClose(units(prediction), units(expected), 1e-4);
  }
  expectClose(probabilities, (await model.predictProba(rows)).values, 1e-4);
  expect(prediction).toEqual(await model.predict(rows));
}

/** New rows, odd ones, and some midway between training values, which is where trees split. */
function probesOf(task, training) {
  const sorted = training.map(({ a }) => a).sort((a, b) => a - b);
  const midway = sorted
    .slice(1)
    .map((a, at) => ({ ...training[at], a: sorted[at] / 2 + a / 2, count: (at % 9) / 2 }));
  const odd = [
    { colour: 'unseen' },
    { a: Infinity, b: -Infinity, colour: 'red' },
    { a: -0, count: 1 },
  ];
  return [...mixedRows(task, 100, 2), ...training.slice(0, 20), ...midway, ...odd];
}

test.each(LEARNER_TASKS)('$model, $task', async ({ model, task }) => {
  const rows = mixedRows(task, 200);
  await expectSame(await fit(rows, { target: 'y', model }), probesOf(task, rows));
});

test.each([
  ['regression', { model: 'gradient-boosting', bins: 510, logTarget: true }],
  ['regression', { model: 'mlp', networks: 2, logTarget: true }],
  ['regression', { model: 'mlp', periodic: true }],
  ['regression', { model: 'knn', weights: 'distance' }],
  ['multiclass', { model: 'knn', weights: 'distance', classWeight: 'balanced' }],
  ['multiclass', { model: 'svm', kernel: 'linear' }],
  ['multiclass', { model: 'extra-trees', trees: 200, minLeaf: 2 }],
  ['binary', { model: 'logistic', scale: 'none', intercept: false }],
])('%s by %j', async (task, model) => {
  const rows = mixedRows(task, 600);
  await expectSame(await fit(rows, { target: 'y', model }), probesOf(task, rows));
});

test('predictions stop at 0 where no target is negative', async () => {
  const rows = mixedRows('regression', 200).map((row) => ({ ...row, y: Math.max(row.y, 0) }));
  const specs = [{ model: 'linear', nonNegative: true }, 'gradient-boosting', 'rbf-network'];
  const model = { model: 'ensemble', members: specs.map((spec) => ({ spec })) };
  await expectSame(await fit(rows, { target: 'y', model }), probesOf('regression', rows));
});

test.each(TASKS)('%s: an ensemble over dates, codes and large categories', async (task) => {
  const isRegression = task === 'regression';
  const specs = [
    'gradient-boosting',
    isRegression ? 'elastic-net' : 'logistic',
    'mlp',
    'random-forest',
    'knn',
  ];
  const spec = {
    model: 'ensemble',
    members: specs.map((each, at) => ({ spec: each, weight: at + 1 })),
    temperature: isRegression ? 1 : 1.3,
  };
  const model = await fit(richRows(task, 1500), { target: 'y', exportable: true, model: spec });
  expect(warningCodes(model)).toContain('NOT_EXPORTABLE');
  expect(model.treatments.map(({ derived }) => derived.join())).toEqual([
    '',
    'calendar,target-means',
    'target-means',
    'target-means',
    'target-means',
  ]);
  await expectSame(model, [
    ...richRows(task, 200, 2),
    { store: 'new', zip: 1, title: 'new' },
    { when: new Date('1931-02-28T23:59:59Z') },
  ]);
});

test('target means of pairs', async () => {
  const { below, normal } = generator(1);
  const rows = range(0, 6000).map(() => {
    const [shop, zip, flag] = [below(40), below(36), below(2)];
    return {
      shop: `s${shop}`,
      zip: 1000 + 17 * zip,
      flag: flag === 1,
      y:
        3 * Math.sin(shop * zip) +
        3 * Math.sin(7 * zip * zip) +
        (flag - 0.5) * 4 * Math.cos(shop * shop) +
        normal() / 5,
    };
  });
  const model = await fit(rows, { target: 'y', model: 'linear' });
  expect(model.treatments[0].pairedWith.sort()).toEqual(['flag', 'zip']);
  await expectSame(model, [
    ...rows.slice(0, 200),
    { shop: 's1' },
    { zip: 1000, flag: true },
    { shop: 'new', zip: 5, flag: false },
  ]);
});

test.each([
  [[false, true], true],
  [[3, 10], 3],
  [[0.5, 1.5], 1.5],
  [['nein', 'jä'], 'nein'],
])('the labels %j and a threshold', async (labels, positive) => {
  const rows = mixedRows('binary').map(({ a, y, ...rest }) => ({
    ...rest,
    _0: a,
    y: labels[Number(y === 'yes')],
  }));
  const { model } = await train(rows, {
    target: 'y',
    task: 'classification',
    positive,
    models: ['logistic'],
    threshold: 0.2,
  });
  await expectSame(model, rows);
});

test('a model of format 1', async () => {
  await expectSame(await loadModel('test/fixtures/saved/v1-average-multiclass.foldrace'), [
    { a: 0.5, colour: 'green' },
    { a: 3, colour: 'red' },
  ]);
});

test('what cannot be exported is refused by name, and nothing is written', async () => {
  const path = scratch('refused.onnx');
  const text = await fit(richRows('binary'), { target: 'y', model: 'lda' });
  await expect(text.export(path)).rejects.toMatchObject(
    failure('INVALID_OPTION', /"title", "note".*--exportable/),
  );
  const { model } = await train(mixedRows('binary'), { target: 'y', by: 'count', models: ['lda'] });
  await expect(model.export(path)).rejects.toMatchObject(
    failure('INVALID_OPTION', /by "count".*`groups`/),
  );
  expect(existsSync(path)).toBe(false);
  await expectSame(model.groups[0].model, mixedRows('binary', 20));
});

test.runIf(DATA)('the default model for housing.csv is explained and exported', async () => {
  const [file, saved, exported] = [
    dataFile('housing.csv'),
    scratch('housing.foldrace'),
    scratch('housing.onnx'),
  ];
  expect(runCommand(['train', file, '--target', 'median_house_value', '--out', saved]).status).toBe(
    0,
  );
  expect(runCommand(['export', saved, '--out', exported]).status).toBe(0);
  const model = await loadModel(saved);
  const rows = (await readTable(file))
    .toArray()
    .filter((_, at) => at % 97 === 0)
    .map((row) => row.toJSON());
  const { base, values, features } = await model.explain(rows);
  const sums = rows.map((_, at) =>
    values
      .subarray(at * features.length, (at + 1) * features.length)
      .reduce((a, b) => a + b, base[0]),
  );
  expectClose(sums, await model.predict(rows), 1e-4);
  await expectSame(model, rows, exported);
});

test.each(Object.entries(CODES))('codes that share %s', async (_, write) => {
  const model = await fit(codedRows(write, 200, 1), { target: 'y', model: 'linear' });
  const odd = [null, 'epk', write('new', 1), write('epkk', 1), '@', 'a\nb'].map((code) => ({
    code,
  }));
  await expectSame(model, [...codedRows(write, 50, 2), ...odd]);
});

test.each([
  ...Object.entries(DATE_WRITERS),
  ['a date', undefined],
  ['a counter', (date) => date / 864e5],
])('a time that orders the rows: %s', async (_, write) => {
  const rows = weekendRows(write).map((row, at) => ({ ...row, y: row.y + at / 10 }));
  for (const name of ['linear', 'gradient-boosting']) {
    const options = { target: 'y', holdout: { time: 'day' }, models: [name] };
    const { model } = await train(rows.slice(0, 440), options);
    await expectSame(model, [...rows.slice(400), { x: 1 }]);
  }
});
