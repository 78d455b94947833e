import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fit, loadModel, train } from '../../src';
import { failure } from '../support/expect';
import { runCommand, scratchFolder, writeRows } from '../support/files';
import { generator, range } from '../support/tables';

const scratch = scratchFolder();

function rowsOf(count, seed) {
  const { normal, uniform, below } = generator(seed);
  return range(0, count).map((at) => {
    const [main, minor] = [normal(), normal()];
    return {
      main,
      minor,
      skewed: Math.exp(normal()),
      flag: below(2),
      gappy: uniform() < 0.1 ? null : normal(),
      plan: ['basic', 'plus', 'pro'][below(3)],
      town: `t${Math.floor(400 * uniform() ** 2)}`,
      day: new Date(Date.UTC(2020 + seed, 0, 1 + (at % 300))).toISOString().slice(0, 10),
      y: 5 * main + 0.5 * minor + normal(),
    };
  });
}
const trained = async (rows, options) =>
  (await train(rows, { target: 'y', models: ['elastic-net'], holdout: 0, ...options })).model;

test.each([
  [40, 40],
  [500, 15],
  [300, 300],
  [3000, 3000],
])('%d rows and %d more like them are seldom flagged', async (before, now) => {
  let flagged = 0;
  for (const seed of range(1, 41)) {
    const model = await trained(rowsOf(before, seed), {
      models: ['baseline'],
      features: Object.keys(rowsOf(1, 1)[0]).slice(0, -1),
    });
    flagged += (await model.drift(rowsOf(now, 100 + seed), { minDistance: 0 })).drifted;
  }
  expect(flagged).toBeLessThanOrEqual(2);
});

const out = scratch('model.foldrace');
const training = rowsOf(1000, 1);
const model = await trained(training, { out });
const changed = (change) => rowsOf(1000, 2).map((row, at) => ({ ...row, ...change(row, at) }));

test.each([
  ['minor', 'higher values', ({ minor }) => minor + 0.5],
  ['skewed', 'lower values', ({ skewed }) => skewed - 1],
  ['flag', 'lower values', ({ flag }) => flag - 0.25],
  ['minor', 'another spread', ({ minor }) => 2 * minor],
  ['gappy', 'more missing values', ({ gappy }, at) => (at % 4 ? gappy : null)],
  ['main', 'more missing values', () => null],
  ['plan', 'new categories', ({ plan }, at) => (at % 8 ? plan : 'family')],
  ['plan', 'another mix', ({ plan }, at) => (at % 3 ? plan : 'pro')],
])('names %s alone, for its %s', async (column, change, value) => {
  const { columns } = await model.drift(changed((row, at) => ({ [column]: value(row, at) })));
  expect(columns.filter(({ drifted }) => drifted)).toMatchObject([{ column, change }]);
  expect(columns[0].column).toBe(column);
});

test('gives both distributions, the new categories, and how much each column matters', async () => {
  const rows = changed((_, at) => (at < 250 ? { plan: 'family' } : {}));
  const { columns } = await (await loadModel(out)).drift(rows);
  const shareOf = (all, name) => all.filter(({ plan }) => plan === name).length / all.length;
  expect(columns[0].newCategories).toEqual(['family']);
  expect(columns[0].bins).toContainEqual({ label: '(new)', training: 0, now: 0.25 });
  expect(columns[0].bins).toContainEqual({
    label: 'pro',
    training: shareOf(training, 'pro'),
    now: shareOf(rows, 'pro'),
  });
  expect(columns.find(({ column }) => column === 'main').importance).toBeGreaterThan(0.7);
});

test("the file holds no training row's own number", () => {
  const text = readFileSync(out, 'latin1');
  expect(training.filter(({ main }) => text.includes(String(main).slice(0, 9)))).toEqual([]);
});

test('the exit status can fail a job', () => {
  const same = writeRows(
    scratch('same.csv'),
    changed(() => ({})),
  );
  const moved = writeRows(
    scratch('moved.csv'),
    changed(({ main }) => ({ main: main + 1 })),
  );
  expect(runCommand(['drift', out, same, '--fail-on-drift']).status).toBe(0);
  expect(runCommand(['drift', out, moved, '--fail-on-drift'])).toMatchObject({
    status: 3,
    stdout: expect.stringMatching(/main .* higher values/),
  });
});

test('a model without summaries says so', async () => {
  const plain = await fit(training, { target: 'y', model: 'linear' });
  await expect(plain.drift(training)).rejects.toMatchObject(failure('NOT_CALIBRATED', /refit/));
});
