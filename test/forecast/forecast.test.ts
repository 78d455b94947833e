import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fit, forecast, loadForecaster, loadModel, train } from '../../src';
import { windowTable } from '../../src/forecast/backtests';
import { loadFirst } from '../../src/forecast/load';
import { race } from '../../src/forecast/race';
import { failure } from '../support/expect';
import { fixture, ROOT, runCommand, scratchFolder, writeRows } from '../support/files';
import { generator, range } from '../support/tables';
import { dayText, SALES, salesRows } from './support';

const scratch = scratchFolder();
const all = salesRows(4, 134);
const between = (from, to) => all.filter(({ day }) => day >= dayText(from) && day < dayText(to));
const known = (rows) => rows.map(({ units, ...rest }) => rest);
const relativeError = (rows, truth) =>
  rows.reduce((sum, { prediction }, at) => sum + Math.abs(prediction / truth[at].units - 1), 0) /
  rows.length;

let found;
beforeAll(async () => {
  found = await forecast(between(0, 120), {
    ...SALES,
    future: known(between(120, 127)),
    threads: 2,
  });
});

test('what is known ahead is used, and a column that is not stays out', async () => {
  const truth = between(120, 127);
  expect(relativeError(found.rows, truth)).toBeLessThan(0.06);
  const held = found.rows.filter(
    ({ lower, upper }, at) => lower <= truth[at].units && truth[at].units <= upper,
  );
  expect(held.length / truth.length).toBeGreaterThan(0.75);
  const blind = await forecast(between(0, 120), SALES);
  expect(relativeError(blind.rows, truth)).toBeGreaterThan(0.08);
  expect(blind.features).toEqual(['store']);
  expect(blind.warnings).toEqual([
    { code: 'NOT_KNOWN_AHEAD', message: expect.stringContaining('"offer"') },
  ]);
});

test('a saved forecaster keeps its level, and a model of one series claims no other column', async () => {
  const history = between(0, 120);
  const first = await forecast(history, { ...SALES, models: ['theta'], level: 0.5 });
  expect(first.features).toEqual([]);
  const saved = await loadForecaster(await first.model.toBytes());
  expect((await saved.forecast(history)).rows).toEqual(first.rows);
  const wider = await saved.forecast(history, { level: 0.9 });
  expect(wider.rows[0].upper).toBeGreaterThan(first.rows[0].upper);
});

test('a target in `future` changes nothing, nor does the number of threads', async () => {
  const again = await forecast(between(0, 120), {
    ...SALES,
    future: between(120, 127),
    threads: 1,
  });
  expect(again.rows).toEqual(found.rows);
});

test('nothing after an origin changes what any candidate forecasts from it', async () => {
  const options = { ...SALES, future: known(between(120, 127)) };
  const firstBacktest = async (rows, model) => {
    const own = { ...options, models: [model] };
    const loaded = await loadFirst(rows, own);
    const table = await windowTable(loaded, 0, {});
    const [{ test: tested }] = table.splits;
    const { base, scale, known: origins } = table.windows;
    const { predictions, search } = await race(loaded, table, own);
    // Which of a model's settings wins does depend on the later backtests, so each one is compared.
    const raced = search.board.outcomes.slice(1).map(([first]) => first.predictions);
    return {
      origin: origins[tested[0]],
      values: (raced.length > 0 ? raced : [predictions[0]]).map((scaled) =>
        Array.from(tested, (row, at) => base[row] + scale[row] * scaled[at]),
      ),
    };
  };
  const { uniform } = generator(2);
  for (const { model } of found.results.filter((each) => each.model !== 'ensemble')) {
    const before = await firstBacktest(between(0, 120), model);
    const changed = between(0, 120).map((row) => ({
      ...row,
      units: row.day < dayText(before.origin) ? row.units : 1e5 * (uniform() - 0.5),
      offer: row.day < dayText(before.origin + 7) ? row.offer : uniform(),
    }));
    expect(await firstBacktest(changed, model), model).toEqual(before);
  }
});

test('a saved forecaster forecasts the same, and again from newer history', async () => {
  const saved = await loadForecaster(await found.model.toBytes());
  expect(
    (await saved.forecast(between(0, 120), { future: known(between(120, 127)) })).rows,
  ).toEqual(found.rows);
  const { rows } = await saved.forecast(between(0, 127), { future: known(between(127, 134)) });
  expect(rows[0].day).toEqual(new Date(dayText(127)));
  expect(relativeError(rows, between(127, 134))).toBeLessThan(0.06);
  await expect(saved.forecast(all)).rejects.toMatchObject(
    failure('INVALID_OPTION', /needs `future`, with "offer"/),
  );
});

test('the kept forecaster of format 3 forecasts what it did', async () => {
  const { history, future, rows } = fixture('saved/v3-forecaster.json');
  const saved = await loadForecaster(join(ROOT, 'test/fixtures/saved/v3-forecaster.model'));
  expect(JSON.parse(JSON.stringify((await saved.forecast(history, { future })).rows))).toEqual(
    rows,
  );
});

test('a forecaster and a model are not taken for each other', async () => {
  await expect(loadModel(await found.model.toBytes())).rejects.toMatchObject(
    failure('INVALID_MODEL', /loadForecaster/),
  );
  const model = await fit(all, { target: 'units', model: 'linear' });
  await expect(loadForecaster(await model.toBytes())).rejects.toMatchObject(
    failure('INVALID_MODEL', /loadModel/),
  );
});

test('the command writes the forecasts, and a saved forecaster repeats them', () => {
  const history = writeRows(scratch('history.csv'), between(0, 60));
  const future = writeRows(scratch('future.csv'), known(between(60, 67)));
  const flags = '--target units --time day --series store --horizon 7 --level 0.8'.split(' ');
  const outputs = [
    '--future',
    future,
    '--out',
    scratch('next.csv'),
    '--save',
    scratch('saved.foldrace'),
  ];
  expect(runCommand(['forecast', history, ...flags, ...outputs]).stdout).toMatch(
    /4 series, 7 periods of 1 day ahead.*MASE/s,
  );
  const written = readFileSync(scratch('next.csv'), 'utf8');
  expect(written).toMatch(/^store,day,prediction,lower,upper\ns0,2024-03-01.*\n(.*\n){27}$/);
  const again = [
    'forecast',
    history,
    '--from',
    scratch('saved.foldrace'),
    '--future',
    future,
    '--level',
    '0.8',
  ];
  expect(runCommand(again).stdout).toBe(written);
  expect(runCommand([...again, '--out', future]).stderr).toMatch(/would overwrite the future/);
});

test('`train` with a time split follows a steady trend, and not a step', async () => {
  const { normal } = generator(3);
  const predictAhead = async (levelAt) => {
    const rows = range(0, 500).map((at) => ({
      day: dayText(at),
      x: at % 5,
      y: levelAt(at) + 3 * (at % 5) + 2 * normal(),
    }));
    const { model } = await train(rows, { target: 'y', holdout: { time: 'day' }, effort: 'quick' });
    return model.predictRow({ day: dayText(600), x: 0 }).prediction;
  };
  expect(await predictAhead((at) => at / 2)).toBeCloseTo(300, -1);
  expect(await predictAhead((at) => (at < 200 ? 10 : 60))).toBeCloseTo(60, -1);
});
