import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadModel, train } from '../../src';
import { failure, outputs } from '../support/expect';
import { fixture, ROOT, runCommand, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

const scratch = scratchFolder();
const tableOf = (count, seed) =>
  mixedRows('regression', count, seed).map(({ y, ...row }, at) => ({
    ...row,
    spend: at % 7 ? y : null,
    churned: at % 5 ? (y > 0 ? 'yes' : 'no') : null,
    code: y > 1 ? '01' : y > -1 ? '02' : '03',
  }));
const target = ['spend', 'churned', 'code'];
const file = writeRows(scratch('rows.csv'), tableOf(500, 1));
const fresh = tableOf(20, 2);
const models = [{ model: 'gradient-boosting', trees: 20 }];
const out = scratch('three.foldrace');
const perTarget = { churned: { threshold: 'f1' } };
const training = await train(file, { target, models, perTarget, out });

test.each(target)(
  '%s gets the model that it gets alone, without the others as features',
  async (name) => {
    const ignore = target.filter((other) => other !== name);
    const alone = await train(file, { target: name, models, ignore, ...perTarget[name] });
    const own = (await loadModel(out)).models[name];
    expect(own).toMatchObject({
      features: ['a', 'b', 'count', 'colour'],
      threshold: alone.threshold,
      classes: alone.model.classes,
    });
    expect(await outputs(own, fresh)).toEqual(await outputs(alone.model, fresh));
    expect(training.targets[name].fittedRows).toBe({ spend: 428, churned: 400, code: 500 }[name]);
  },
);

test('a table, a row and a file give the same predictions', async () => {
  const { model } = training;
  const predicted = await model.predict(fresh);
  expect(predicted.code).toEqual(await model.models.code.predict(fresh));
  expect(model.predictRow(fresh[3]).spend.prediction).toBe(predicted.spend[3]);
  const { stdout } = runCommand([
    'predict',
    out,
    writeRows(scratch('new.csv'), fresh),
    '--interval',
    '0.9',
  ]);
  const [names, ...lines] = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect(names).toEqual(
    expect.arrayContaining(['lower_spend', 'probability_churned_yes', 'classes_code']),
  );
  for (const name of target)
    expect(lines.map((cells) => cells[names.indexOf(`prediction_${name}`)])).toEqual(
      predicted[name].map(String),
    );
});

test('the commands work on every target, or on the one that is named', () => {
  const [saved, renewed] = ['saved', 'renewed'].map((name) => scratch(`${name}.foldrace`));
  const json = (...args) => JSON.parse(runCommand([...args, '--json']).stdout);
  const flags = [
    '--target',
    'spend',
    '--target',
    'churned',
    '--ignore',
    'code',
    '--per-target',
    'spend:metric=wape',
    '--effort',
    'quick',
  ];
  expect(json('train', file, ...flags, '--out', saved).targets.spend.comparison.metric).toBe(
    'wape',
  );
  expect(Object.keys(json('refit', saved, file, '--out', renewed).targets)).toEqual([
    'spend',
    'churned',
  ]);
  expect(json('evaluate', renewed, file).map(({ target }) => target)).toEqual(['spend', 'churned']);
  expect(json('drift', renewed, file, '--target', 'churned').drifted).toBe(false);
  expect(runCommand(['describe', renewed]).stdout).toMatch(/Target "spend"[\s\S]*Target "churned"/);
  expect(runCommand(['export', renewed, '--out', scratch('a.onnx')]).stderr).toMatch(
    /needs one of them as --target/,
  );
});

test.each([
  [{ target: ['spend', 'Spend'] }, /named twice/],
  [{ target, features: ['a', 'code'] }, /cannot also be a feature/],
  [{ target: [] }, /one or more/],
])('refuses %j', async (options, pattern) => {
  await expect(train(file, options)).rejects.toMatchObject(failure('INVALID_OPTION', pattern));
});

test('a saved file keeps its targets, intervals, sets and summaries', async () => {
  const { rows } = fixture('saved/predictions.json');
  const model = await loadModel(join(ROOT, 'test/fixtures/saved/v3-trained.model'));
  const { lower, upper } = await model.models.y.predictInterval(rows);
  expect({
    predictions: await model.predict(rows),
    lower: [...lower],
    upper: [...upper],
    sets: await model.models.high.predictSet(rows),
    distances: (await model.models.y.drift(rows)).columns.map(({ distance }) => distance),
  }).toEqual(fixture('saved/v3-trained.json'));
});
