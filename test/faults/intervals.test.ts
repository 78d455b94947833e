// Intervals where rows depend on each other, judged by how often they hold the true score.
import { expect, test } from 'vitest';
import { fit, train } from '../../src';
import { failure } from '../support/expect';
import { scratchFolder, writeRows } from '../support/files';
import { generator, range } from '../support/tables';

const scratch = scratchFolder();
/** Predicts 0, so that `y` is the error. */
const zero = () =>
  fit({ x: [0, 1], y: [-1, 1] }, { target: 'y', task: 'regression', model: 'baseline' });
const width = ([low, high]) => high - low;

/** Each patient has an error of its own. The true RMSE is 1. */
function patients(count, seed, visits = 20) {
  const { normal } = generator(seed);
  return range(0, count).flatMap((patient) => {
    const own = 0.8 * normal();
    return range(0, visits).map(() => ({
      x: normal(),
      patient: `p${patient}`,
      y: own + 0.6 * normal(),
    }));
  });
}

/** Errors last for about twenty days. The true RMSE is 1. */
function days(seed) {
  const { normal } = generator(seed);
  let y = normal();
  return range(0, 1000).map((day) => {
    y = 0.95 * y + Math.sqrt(1 - 0.95 ** 2) * normal();
    return { x: 0, day, y };
  });
}

async function coverage(rowsOf, options) {
  const model = await zero();
  let held = 0;
  for (const seed of range(1, 101)) {
    const { intervals } = await model.evaluate(rowsOf(seed), { bootstrap: 200, ...options });
    held += Number(intervals.rmse[0] <= 1 && 1 <= intervals.rmse[1]);
  }
  return held / 100;
}

test.each([3, 12, 40])('the intervals of %i groups hold the true score', async (count) => {
  const rowsOf = (seed) => patients(count, seed);
  expect(await coverage(rowsOf, { group: 'patient' })).toBeGreaterThanOrEqual(0.85);
  expect(await coverage(rowsOf, {})).toBeLessThan(0.7);
});

test('so do those of blocks of time, in whatever order the rows come', async () => {
  const mixed = (seed) => days(seed).sort((a, b) => (a.day % 7) - (b.day % 7));
  expect(await coverage(mixed, { time: 'day' })).toBeGreaterThanOrEqual(0.85);
  expect(await coverage(mixed, {})).toBeLessThan(0.7);
  const model = await zero();
  expect(await model.evaluate(days(1), { time: true })).toEqual(
    await model.evaluate(days(1), { time: 'day' }),
  );
});

test('rows that are each repeated in a group give the interval of the rows alone', async () => {
  const model = await zero();
  const rows = patients(400, 1, 1);
  const repeated = await model.evaluate([...rows, ...rows, ...rows, ...rows], { group: 'patient' });
  const ratio = width(repeated.intervals.mae) / width((await model.evaluate(rows)).intervals.mae);
  expect(Math.abs(ratio - 1)).toBeLessThan(0.15);
});

test('one group gives no interval', async () => {
  const { intervals } = await (await zero()).evaluate(patients(1, 1), { group: 'patient' });
  expect(intervals.rmse).toEqual([NaN, NaN]);
});

test('the groups are read from a file, also where they are a feature with new values', async () => {
  const file = writeRows(scratch('new.csv'), patients(30, 2).slice(200));
  for (const features of [['x'], ['x', 'patient']]) {
    const model = await fit(patients(10, 1), { target: 'y', model: 'linear', features });
    const found = await model.evaluate(file, { group: 'patient' });
    expect(width(found.intervals.rmse)).toBeGreaterThan(
      2 * width((await model.evaluate(file)).intervals.rmse),
    );
    expect(String(found)).toContain('95% interval, over groups');
  }
});

test.each([
  ['groups', patients(30, 1), { holdout: { group: 'patient' } }],
  ['groups', patients(30, 1), { splits: { method: 'group-kfold', column: 'patient' } }],
  ['blocks of time', days(1), { holdout: { time: 'day' } }],
  ['blocks of time', days(1), { splits: { method: 'time-series' } }],
])("the holdout's intervals resample %s", async (resampled, rows, options) => {
  const { holdout } = await train(rows, { target: 'y', models: ['linear'], ...options });
  expect(holdout.resampled).toBe(resampled);
});

test('a column that cannot divide the rows is refused', async () => {
  const [model, rows] = [await zero(), patients(3, 1)];
  for (const [options, code, message] of [
    [{ group: 'patient', time: 'x' }, 'INVALID_OPTION', /not both/],
    [{ group: 'patients' }, 'COLUMN_NOT_FOUND', /"patient"/],
    [{ time: 'patient' }, 'INVALID_DATA', /expected dates or numbers/],
  ])
    await expect(model.evaluate(rows, options)).rejects.toMatchObject(failure(code, message));
});
