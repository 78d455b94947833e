// Changing a model's threshold, and looking into a saved model.
import { writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { fit, loadModel, train } from '../../src';
import { failure } from '../support/expect';
import { ROOT, runCommand, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

const scratch = scratchFolder();
const rows = mixedRows('binary');
const saved = scratch('model');
const members = [
  { spec: 'logistic', weight: 3 },
  { spec: 'lda', weight: 1 },
];
let training;

beforeAll(async () => {
  const models = [{ model: 'ensemble', members }];
  training = await train(rows, { target: 'y', models, threshold: 0.4, out: saved });
});

async function labelsAt(model, threshold) {
  const { values } = await model.predictProba(rows);
  return rows.map((_, row) => (values[2 * row + 1] >= threshold ? 'yes' : 'no'));
}

test('an assignment to any field throws, also outside strict mode', () => {
  const { model } = training;
  const assign = new Function('model', 'name', 'model[name] = 0.9');
  expect(() => assign(model, 'threshold')).toThrow(/withThreshold/);
  expect(Object.keys(model)).toEqual(expect.arrayContaining(['classes', 'params', 'positive']));
  for (const name of Object.keys(model)) expect(() => assign(model, name)).toThrow(TypeError);
  expect(inspect(model)).toContain('threshold: 0.4');
});

test('withThreshold gives a model that uses and saves it, and leaves the first alone', async () => {
  const { model } = training;
  await model.withThreshold(0.9).save(scratch('strict'));
  const expected = await labelsAt(model, 0.9);
  for (const strict of [model.withThreshold(0.9), await loadModel(scratch('strict'))]) {
    expect(strict.threshold).toBe(0.9);
    expect(await strict.predict(rows)).toEqual(expected);
    expect(rows.map((row) => strict.predictRow(row).prediction)).toEqual(expected);
    expect(strict.scores.holdout.auc).toBe(model.scores.holdout.auc);
    expect(strict.scores.holdout).not.toHaveProperty('f1');
  }
  expect(await model.predict(rows)).toEqual(await labelsAt(model, 0.4));
});

test("by group, it sets every group's", async () => {
  const { model } = await train(rows, { target: 'y', by: 'count', models: ['logistic'] });
  expect(await model.withThreshold(0.9).predict(rows)).toEqual(await labelsAt(model, 0.9));
  expect(String(model).match(/── count = \d ──\nModel: logistic/g)).toHaveLength(5);
});

test('a threshold that cannot apply is refused', async () => {
  for (const threshold of [1.5, -0.1, NaN, '0.5', undefined])
    expect(() => training.model.withThreshold(threshold)).toThrow(/probability from 0 to 1/);
  const line = await fit(mixedRows('regression'), { target: 'y', model: 'linear' });
  expect(() => line.withThreshold(0.5)).toThrow(/needs two classes/);
});

test('predict takes --threshold', async () => {
  const file = writeRows(scratch('rows.csv'), rows);
  const { stdout } = runCommand(['predict', saved, file, '--threshold', '0.9']);
  const lines = stdout.trim().split('\n').slice(1);
  expect(lines.map((line) => line.split(',')[0])).toEqual(await labelsAt(training.model, 0.9));
});

test('describe shows the members, columns, threshold and scores of a saved model', () => {
  const { stdout } = runCommand(['describe', saved]);
  const [folds, held] = [
    training.comparison.results[0].metrics.auc.mean,
    training.holdout.metrics.auc,
  ];
  expect(stdout).toMatch(/ensemble of 2\n +75% logistic\n +25% lda\nThreshold: 0\.4\n/);
  expect(stdout).toMatch(/\ncolour +text +category/);
  expect(stdout).toMatch(new RegExp(`\nauc +${folds.toFixed(4)} +${held.toFixed(4)}\n`));
  const { scores } = JSON.parse(runCommand(['describe', saved, '--json']).stdout);
  expect(scores.holdout.auc).toBeCloseTo(held, 5);
});

test('an older model has no scores, and a table that begins like a model is a table', () => {
  const old = `${ROOT}/test/fixtures/saved/v1-logistic-binary.foldrace`;
  expect(runCommand(['describe', old]).stdout).toMatch(/Model: logistic[\s\S]*No scores/);
  writeFileSync(scratch('alike.csv'), 'FOLDRACE,b\n1,2\n3,4\n');
  expect(runCommand(['describe', scratch('alike.csv')]).stdout).toMatch(/^2 rows/);
});

test('a path for the model that would lose something is refused first', async () => {
  const file = writeRows(scratch('input.csv'), rows);
  for (const paths of [{ out: file }, { out: scratch('same'), report: scratch('same') }]) {
    await expect(train(file, { target: 'y', ...paths })).rejects.toMatchObject(
      failure('INVALID_OPTION', /would overwrite/),
    );
  }
});
