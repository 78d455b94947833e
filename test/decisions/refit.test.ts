import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadModel, train } from '../../src';
import { pack, unpack } from '../../src/model/saved/container';
import { failure, outputs } from '../support/expect';
import { ROOT, runCommand, scratchFolder, writeRows } from '../support/files';
import { mixedRows, richRows, TASKS } from '../support/tables';

const scratch = scratchFolder();
const specOf = ({ model, params }) => ({ model, ...params });

test.each(TASKS)('%s: a refit is the model that its recipe gives on the new rows', async (task) => {
  const out = scratch(`${task}.foldrace`);
  const options = {
    target: 'y',
    seed: 4,
    ignore: ['x'],
    threshold: task === 'binary' ? 'f1' : undefined,
  };
  const models = [{ model: 'gradient-boosting', trees: [10, 30] }, 'extra-trees'];
  const { model } = await train(richRows(task), { ...options, models, ensemble: true, out });
  const [next, fresh] = [richRows(task, 700, 2), richRows(task, 50, 3)];
  const totals = [];
  const renewed = await (await loadModel(out)).refit(next, {
    onProgress: ({ total }) => totals.push(total),
  });
  const { model: expected } = await train(next, {
    ...options,
    models: [specOf(model)],
    holdout: 0,
  });
  expect(Math.max(...totals)).toBe(5);
  expect(renewed).toMatchObject({
    params: model.params,
    features: model.features,
    threshold: expected.threshold,
  });
  expect(await outputs(renewed, fresh)).toEqual(await outputs(expected, fresh));
  const method = task === 'regression' ? 'predictInterval' : 'predictSet';
  expect(await renewed[method](fresh)).toEqual(await expected[method](fresh));
});

test('a tuned threshold is tuned again, and a fixed one stays', async () => {
  const { model } = await train(mixedRows('binary'), {
    target: 'y',
    models: ['lda'],
    threshold: 'f1',
  });
  const next = mixedRows('binary', 300, 5);
  expect((await model.refit(next)).threshold).not.toBe(model.threshold);
  expect((await model.withThreshold(0.2).refit(next)).threshold).toBe(0.2);
});

test('each group keeps its own recipe, and a new group gets one', async () => {
  const rows = (seed, groups) =>
    mixedRows('regression', 900, seed).map(({ a }, at) => {
      const group = groups[at % groups.length];
      return { group, a, y: group === 'line' ? a : Math.sin(4 * a) };
    });
  const { model } = await train(rows(1, ['line', 'wave']), {
    target: 'y',
    by: 'group',
    models: ['linear', 'random-forest'],
  });
  const renewed = await model.refit(rows(2, ['line', 'new', 'wave']));
  expect(renewed.groups.map(({ model }) => model.model)).toEqual([
    'linear',
    'linear',
    'random-forest',
  ]);
});

test('the command keeps to the order of time, and reads dates as the model does', () => {
  const days = (count) =>
    mixedRows('regression', 300).map(({ a, y }, at) => ({
      day: `${1 + (at % count)}/${1 + Math.floor(at / 25)}/2024`,
      a,
      y,
    }));
  const [first, second] = ['first', 'second'].map((name) => scratch(`${name}.foldrace`));
  runCommand([
    'train',
    writeRows(scratch('first.csv'), days(25)),
    '--target',
    'y',
    '--model',
    'linear',
    '--holdout-time',
    'day',
    '--out',
    first,
  ]);
  // No day here is above 12, so the file alone cannot say which part is the month.
  const { stdout, stderr } = runCommand([
    'refit',
    first,
    writeRows(scratch('second.csv'), days(12)),
    '--out',
    second,
    '--json',
  ]);
  expect(stderr).toMatch(/Saved the model/);
  expect(JSON.parse(stdout).comparison.splits).toMatchObject({
    method: 'time-series',
    column: 'day',
  });
});

test('a model of an older format gets a calibration and summaries', async () => {
  const old = await loadModel(join(ROOT, 'test/fixtures/saved/v2-linear-regression.foldrace'));
  const rows = mixedRows('regression');
  const renewed = await old.refit(rows);
  expect((await renewed.predictInterval(rows)).upper).toHaveLength(300);
  expect((await renewed.drift(rows)).drifted).toBe(false);
});

test("a file's recipe cannot name a path to write", async () => {
  const out = scratch('recipe.foldrace');
  await train(mixedRows('binary'), { target: 'y', models: ['lda'], out });
  const { header, models } = await unpack('', readFileSync(out));
  const altered = JSON.stringify({
    ...JSON.parse(header),
    recipe: { checkpoint: scratch('victim') },
  });
  writeFileSync(out, Buffer.concat(await pack({ header: altered, models })));
  await expect(loadModel(out)).rejects.toMatchObject(failure('INVALID_MODEL', /recipe/));
});
