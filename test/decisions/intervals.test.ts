import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fit, loadModel, train } from '../../src';
import { failure } from '../support/expect';
import { runCommand, scratchFolder, writeRows } from '../support/files';
import { generator, mixedRows, range } from '../support/tables';

const scratch = scratchFolder();
const share = (items, holds) => items.filter(holds).length / items.length;
const covered = ({ lower, upper }, rows) =>
  share(rows, ({ y }, i) => lower[i] <= y && y <= upper[i]);

/** The error grows with the size. */
function houses(count, seed) {
  const { uniform, normal, below } = generator(seed);
  return range(0, count).map(() => {
    const size = 1 + 9 * uniform();
    return { size, street: `s${below(60)}`, y: 10 * size + size * normal() };
  });
}

describe('intervals', async () => {
  const out = scratch('houses.foldrace');
  const { model, holdout } = await train(houses(3000, 1), { target: 'y', models: ['linear'], out });
  const fresh = houses(6000, 2);

  test.each([0.5, 0.8, 0.9, 0.98])('hold the truth for %d of new rows', async (level) => {
    expect(
      Math.abs(covered(await model.predictInterval(fresh, { level }), fresh) - level),
    ).toBeLessThan(0.03);
  });

  test('are narrow for small houses and wide for large ones, and cover both', async () => {
    const [small, large] = [
      fresh.filter(({ size }) => size < 3),
      fresh.filter(({ size }) => size > 8),
    ];
    const widths = [];
    for (const rows of [small, large]) {
      const found = await model.predictInterval(rows);
      expect(covered(found, rows)).toBeGreaterThan(0.84);
      widths.push(found.upper[0] - found.lower[0]);
    }
    expect(widths[1] / widths[0]).toBeGreaterThan(2);
  });

  test('are the same from the file and from the command', async () => {
    const rows = fresh.slice(0, 5);
    const { prediction, lower, upper } = await model.predictInterval(rows, { level: 0.8 });
    expect([...prediction]).toEqual(await model.predict(rows));
    expect(await (await loadModel(out)).predictInterval(rows, { level: 0.8 })).toEqual({
      prediction,
      lower,
      upper,
    });
    const { stdout } = runCommand([
      'predict',
      out,
      writeRows(scratch('new.csv'), rows),
      '--interval',
      '0.8',
    ]);
    expect(stdout.trim().split('\n')).toEqual([
      'prediction,lower,upper',
      ...rows.map((_, i) => [prediction[i], lower[i], upper[i]].join()),
    ]);
  });

  test('an evaluation says how they did', async () => {
    const found = await model.predictInterval(fresh);
    const { coverage } = await model.evaluate(fresh, { bootstrap: 0 });
    expect(coverage.find(({ level }) => level === 0.9).covered).toBeCloseTo(
      covered(found, fresh),
      12,
    );
    expect(String(holdout)).toMatch(/The 90% intervals held the truth/);
  });

  test('a bad level, the wrong task and a model without a calibration are refused', async () => {
    await expect(model.predictInterval(fresh, { level: 90 })).rejects.toMatchObject(
      failure('INVALID_OPTION', /between 0 and 1/),
    );
    await expect(model.predictSet(fresh)).rejects.toMatchObject(
      failure('INVALID_OPTION', /predictInterval/),
    );
    const plain = await fit(fresh, { target: 'y', model: 'linear' });
    await expect(plain.predictInterval(fresh)).rejects.toMatchObject(
      failure('NOT_CALIBRATED', /refit/),
    );
  });
});

test('intervals follow groups, so they hold for groups that are new', async () => {
  const patients = (count, seed) => {
    const { normal } = generator(seed);
    return range(0, count).flatMap((patient) => {
      const [height, own] = [normal(), normal()];
      return range(0, 8).map(() => ({ patient, height, x: normal(), y: own + 0.1 * normal() }));
    });
  };
  const { model } = await train(patients(250, 1), {
    target: 'y',
    models: ['extra-trees'],
    holdout: { group: 'patient' },
  });
  const fresh = patients(800, 2);
  expect(covered(await model.predictInterval(fresh), fresh)).toBeGreaterThan(0.84);
});

test("each group's model has its own calibration, and a target that is never negative no negative end", async () => {
  const shops = (count, seed) => {
    const { normal, below } = generator(seed);
    return range(0, count).map(() => {
      const [shop, x] = [below(2), normal()];
      return { shop: 'ab'[shop], x, y: Math.max(0, x + (shop ? 10 : 0.1) * normal()) };
    });
  };
  const { model } = await train(shops(2000, 1), {
    target: 'y',
    by: 'shop',
    models: ['gradient-boosting'],
  });
  const fresh = shops(2000, 2);
  const found = await model.predictInterval(fresh);
  expect(covered(found, fresh)).toBeGreaterThan(0.87);
  expect(Math.min(...found.lower)).toBe(0);
  expect(fresh.every(({ shop }, i) => found.upper[i] - found.lower[i] < 2 === (shop === 'a'))).toBe(
    true,
  );
});

test('too few rows for the level give no ends, and say so', async () => {
  const { model } = await train(mixedRows('regression', 15), { target: 'y', models: ['baseline'] });
  const codes = [];
  const { upper } = await model.predictInterval(mixedRows('regression', 1), {
    onWarning: ({ code }) => codes.push(code),
  });
  expect([upper[0], ...codes]).toEqual([Infinity, 'LEVEL_UNREACHABLE']);
});

test.each(['binary', 'multiclass'])(
  '%s sets hold the truth, and begin with the likeliest class',
  async (task) => {
    const out = scratch(`${task}.foldrace`);
    const { model } = await train(mixedRows(task, 3000), {
      target: 'y',
      models: ['logistic'],
      out,
    });
    const fresh = mixedRows(task, 4000, 2);
    const sets = await model.predictSet(fresh, { level: 0.97 });
    const held = share(fresh, ({ y }, i) => sets[i].includes(y));
    expect(Math.abs(held - 0.97)).toBeLessThan(0.015);
    expect(sets.map(([first]) => first)).toEqual(await model.predict(fresh));
    await (await loadModel(out)).predictFile(
      writeRows(scratch('rows.csv'), fresh),
      scratch('sets.csv'),
      { interval: 0.97 },
    );
    const lines = readFileSync(scratch('sets.csv'), 'utf8').trim().split('\n');
    expect(lines.map((line) => line.split(',').at(-1).replaceAll('"', ''))).toEqual([
      'classes',
      ...sets.map((set) => set.join('|')),
    ]);
  },
);
