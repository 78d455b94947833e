// Columns that are easily thrown away or misread, on generated tables.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compare, fit, loadModel, readTable, train, writeTable } from '../../src';
import { CODES, codedRows, DATE_WRITERS, weekendRows } from '../support/columns';
import { expectClose, warningCodes } from '../support/expect';
import { scratchFolder } from '../support/files';
import { generator, range } from '../support/tables';

const scratch = scratchFolder();
const DAY = 86_400_000;

async function rmse(model, rows) {
  const predicted = await model.predict(rows);
  const squares = rows.map(({ y }, at) => (y - predicted[at]) ** 2);
  return Math.sqrt(squares.reduce((a, b) => a + b) / rows.length);
}

async function reloaded(model) {
  await model.save(scratch('model'));
  return loadModel(scratch('model'));
}

describe('the column that orders the splits', () => {
  const options = { target: 'y', holdout: { time: 'day' }, models: ['linear'] } as const;

  test.each([
    ['a date', (date) => date],
    ['a day in digits', DATE_WRITERS.day],
  ])('gives the weekday, as %s', async (_, write) => {
    const rows = weekendRows(write);
    const { model } = await train(rows.slice(0, 440), options);
    expect(await rmse(await reloaded(model), rows.slice(440))).toBeLessThan(1.3);
  });

  test.each([2, 3, 4, 5])('does no harm where it tells nothing: seed %i', async (seed) => {
    const { normal } = generator(seed);
    const rows = weekendRows().map((row) => ({ ...row, y: 2 * row.x + normal() }));
    const errorOf = async (ignore) => {
      const { model } = await train(rows.slice(0, 400), { ...options, models: ['knn'], ignore });
      return rmse(model, rows.slice(400));
    };
    expect(await errorOf([])).toBeLessThan(1.02 * (await errorOf(['day'])));
  });

  test('gives a small effect that a far larger one would hide', async () => {
    const rows = weekendRows().map((row) => ({ ...row, y: row.y + 5000 * row.x }));
    const { model } = await train(rows.slice(0, 440), options);
    expect(await rmse(model, rows.slice(440))).toBeLessThan(1.3);
  });

  test('does not upset a linear model that has the time in another column too', async () => {
    const rows = weekendRows().map((row, at) => ({
      ...row,
      years: Number((2023 + at / 365).toFixed(3)),
      y: row.y + at / 10 + (at % 100 < 50 ? 2 : 0),
    }));
    const { model } = await train(rows.slice(0, 440), options);
    expect(await rmse(model, rows.slice(440))).toBeLessThan(3);
  });

  test('stays out where it is ignored', async () => {
    const { model } = await train(weekendRows(), { ...options, ignore: ['day'] });
    expect(model.features).toEqual(['x']);
  });

  test.each(['linear', 'mlp', 'knn'])(
    '%s holds a later counter at its last level, where the trend is not steady',
    async (name) => {
      const { normal } = generator(1);
      const rows = range(0, 300).map((day) => ({ day, y: Math.max(day - 150, 0) / 5 + normal() }));
      const { model } = await train(rows, { ...options, models: [name] });
      const later = [299, 300, 1e6].map((day) => ({ day }));
      const predicted = await (await reloaded(model)).predict(later);
      expect(new Set(predicted).size).toBe(1);
      expect(Math.abs(predicted[0] - 29.9)).toBeLessThan(9);
      expect(model.predictRow(later[2]).prediction).toBeCloseTo(predicted[0], 6);
    },
  );

  test('carries a steady trend no further than the training rows last', async () => {
    const { normal } = generator(1);
    const rows = range(0, 300).map((day) => ({ day, y: day / 10 + normal() }));
    const { model } = await train(rows, { ...options, models: ['linear'] });
    expectClose(
      await model.predict([400, 598, 1e6].map((day) => ({ day }))),
      [40, 59.8, 59.8],
      0.6,
    );
  });

  describe('trees follow a steady trend too', () => {
    const { normal } = generator(1);
    const rows = range(0, 600).map((day) => ({
      day,
      x: day % 2,
      y: 90 - day / 10 + 8 * (day % 2) + normal(),
    }));
    const later = [700, 800, 1000].map((day) => ({ day, x: 0 }));

    test.each([
      ['gradient-boosting'],
      ['random-forest'],
      ['pair-boosting'],
      [
        {
          model: 'ensemble',
          members: [{ model: 'linear', nonNegative: true }, 'extra-trees'].map((spec) => ({
            spec,
            weight: 1,
          })),
        },
      ],
    ])('%j, down to 0', async (spec) => {
      const { model, comparison } = await train(rows, { ...options, models: [spec] });
      // A level that is held for a fold's 80 days is wrong by 4 on average.
      expect(comparison.results[0].metrics.mae.mean).toBeLessThan(2.5);
      const saved = await reloaded(model);
      const predicted = await saved.predict(later);
      for (const [at, truth] of [20, 10, 0].entries())
        expect(Math.abs(predicted[at] - truth)).toBeLessThan(2.5);
      const { base, values } = await saved.explain([later[1]]);
      expect(base[0] + values[0] + values[1]).toBeCloseTo(predicted[1], 6);
    });

    test('but not against a constraint', async () => {
      const models = [{ model: 'gradient-boosting', monotone: { day: 1 } }];
      const { model } = await train(rows, { ...options, models });
      expect(new Set(await model.predict(later)).size).toBe(1);
    });
  });

  test('is an ordinary feature where it is named, so that a line goes on', async () => {
    const rows = range(0, 100).map((day) => ({ day, y: day / 4 }));
    const { model } = await train(rows, { ...options, features: ['day'] });
    expectClose(await model.predict([{ day: 400 }]), [100], 1e-6);
  });
});

describe('dates that are written as numbers', () => {
  const { month, ...ofDays } = DATE_WRITERS;

  test.each(Object.entries(ofDays))('give the weekday: %s', async (_, write) => {
    const rows = weekendRows(write);
    const model = await fit(rows.slice(0, 440), { target: 'y', model: 'gradient-boosting' });
    expect(await rmse(await reloaded(model), rows.slice(440))).toBeLessThan(2);
  });

  test('give the month', async () => {
    const dates = range(0, 120).map((at) => new Date(Date.UTC(2010, at)));
    const rows = dates.map((date) => ({ day: month(date), y: date.getUTCMonth() === 1 ? 9.5 : 0 }));
    const model = await fit(rows, { target: 'y', model: 'decision-tree' });
    expectClose(await model.predict({ day: [203002, 203003] }), [9.5, 0], 1e-6);
  });

  test('other large numbers give nothing', async () => {
    const { below, normal } = generator(1);
    const rows = range(0, 200).map(() => ({
      price: 190_001 + below(20_000),
      sum: below(1e10),
      y: normal(),
    }));
    const { treatments } = await fit(rows, { target: 'y', model: 'linear' });
    expect(treatments.flatMap(({ derived }) => derived)).toEqual([]);
  });

  test.each(['day', 'minute', 'second', 'seconds', 'milliseconds'])(
    'may be declared to be dates: %s',
    async (name) => {
      const times = range(0, 40).map((at) => Date.UTC(2024, 1, 20) + at * DAY);
      const rows = times.map((time) => ({ day: DATE_WRITERS[name](new Date(time)), x: 1 }));
      for (const data of [scratch('days.csv'), scratch('days.arrow'), scratch('days.parquet')]) {
        await writeTable(rows, data);
        const table = await readTable(data, { types: { day: 'date' } });
        expect(Array.from(table, ({ day }) => day)).toEqual(times);
      }
    },
  );
});

describe('codes and addresses', () => {
  test.each(Object.entries(CODES))(
    '%s: the shared part is used, and the rest is not saved',
    async (_, write) => {
      const rows = codedRows(write, 400, 1);
      const model = await fit(rows, { target: 'y', model: 'linear' });
      expect(model.treatments[0]).toMatchObject({ column: 'code', as: 'shared parts' });
      expect(model.warnings).toEqual([]);
      const loaded = await reloaded(model);
      const fresh = codedRows(write, 100, 2);
      expect(await rmse(loaded, fresh)).toBeLessThan(0.15);
      const [prediction] = await loaded.predict(fresh);
      expect(loaded.predictRow(fresh[0])).toEqual({ prediction, probabilities: [] });
      const saved = readFileSync(scratch('model'), 'latin1');
      expect(saved).toContain('klw');
      expect(rows.filter(({ code }) => saved.includes(code.match(/\d{6}/)[0]))).toEqual([]);
    },
  );

  const { below } = generator(3);
  const hex = (length) =>
    range(0, length)
      .map(() => below(16).toString(16))
      .join('');

  test.each([
    ['one prefix', (at) => `CUST-${1000 + at}`],
    ['one domain', (at) => `user${at}@example.com`],
    ['a hash', () => hex(12)],
    ['a UUID', () => `${hex(8)}-${hex(4)}-4${hex(3)}-a${hex(3)}-${hex(12)}`],
  ])('a pure identifier is left out: %s', async (_, write) => {
    const rows = range(0, 3000).map((at) => ({ code: write(at), x: at % 7, y: Math.sin(at) }));
    const comparison = await compare(rows, { target: 'y', models: ['baseline'] });
    expect(warningCodes(comparison)).toContain('IDENTIFIER_COLUMN');
  });

  test.each([15, 300])('a name that is in one of %i rows is not saved', async (count) => {
    const name = (at) => (at % 3 ? `regular${at % 2}` : `visitor${at}`);
    const rows = range(0, count).map((at) => ({ name: name(at), y: Math.sin(at) }));
    await reloaded(await fit(rows, { target: 'y', model: 'gradient-boosting' }));
    const saved = readFileSync(scratch('model'), 'latin1');
    expect(saved).toContain('regular1');
    expect(saved).not.toContain('visitor');
  });
});
