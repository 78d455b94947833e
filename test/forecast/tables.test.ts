// Working the table out.
import { describe, expect, test } from 'vitest';
import { forecast } from '../../src';
import { failure } from '../support/expect';
import { generator, range } from '../support/tables';
import { DAY, dayText, SALES, salesRows, timesAfter } from './support';

const QUICK = { ...SALES, models: ['theta', 'seasonal-naive'], ignore: ['offer'] };
const every = (start, step, count) =>
  range(0, count).map((at) => new Date(Date.parse(start) + at * step));
const berlin = (date) => {
  const hours =
    date >= new Date('2024-03-31T01:00Z') && date < new Date('2024-10-27T01:00Z') ? 2 : 1;
  return `${new Date(+date + hours * 3.6e6).toISOString().slice(0, 16)}+0${hours}:00`;
};

test.each([
  ['minutes', every('2024-01-01T23:00Z', 9e5, 4), ['15 minutes', '2024-01-02', '2024-01-02T00:15']],
  ['days with a gap', [0, 1, 2, 4, 5].map(dayText), ['1 day', '2024-01-07', '2024-01-08']],
  [
    'business days',
    range(0, 19)
      .filter((at) => at % 7 < 5)
      .map(dayText),
    ['1 business day', '2024-01-22', '2024-01-23'],
  ],
  ['weeks', [2, 9, 16, 23].map(dayText), ['1 week', '2024-01-31', '2024-02-07']],
  ['four weeks', [0, 28, 56, 84].map(dayText), ['4 weeks', '2024-04-22', '2024-05-20']],
  ['months', ['2023-10', '2023-11', '2023-12', '2024-01'], ['1 month', '2024-02-01', '2024-03-01']],
  [
    'month ends',
    ['2023-10-31', '2023-11-30', '2023-12-31', '2024-01-31'],
    ['1 month', '2024-02-29', '2024-03-31'],
  ],
  ['months as numbers', [202310, 202311, 202312, 202401], ['1 month', '2024-02-01', '2024-03-01']],
  [
    'days as numbers',
    [20240129, 20240130, 20240131, 20240201],
    ['1 day', '2024-02-02', '2024-02-03'],
  ],
  [
    'quarters',
    ['2023-04-01', '2023-07-01', '2023-10-01'],
    ['1 quarter', '2024-01-01', '2024-04-01'],
  ],
  ['years', ['2021-12-31', '2022-12-31', '2023-12-31'], ['1 year', '2024-12-31', '2025-12-31']],
  ['counts', [1990, 1995, 2000, 2005], ['5 steps', 2010, 2015]],
  [
    'local midnights over a change of the clock',
    ['03-29T23', '03-30T23', '03-31T22', '04-01T22'].map((each) => new Date(`2024-${each}:00Z`)),
    ['1 day', '2024-04-02T22:00', '2024-04-03T22:00'],
  ],
  [
    'local hours, one of them skipped',
    every('2024-03-30T22:00Z', 3.6e6, 8).map(berlin),
    ['1 hour', '2024-03-31T06:00', '2024-03-31T07:00'],
  ],
  [
    'local hours, one of them twice',
    every('2024-10-26T22:00Z', 3.6e6, 8).map((date) => berlin(date).slice(0, 16)),
    ['1 hour', '2024-10-27T07:00', '2024-10-27T08:00'],
  ],
])('the periods of %s', async (_, times, expected) => {
  expect(await timesAfter(times)).toEqual(expected);
});

test('a season is found in values without dates, and none in noise', async () => {
  const { normal } = generator(1);
  const seasonsOf = async (y) =>
    (
      await forecast(
        { y, t: range(0, y.length) },
        { target: 'y', time: 't', horizon: 3, models: ['naive'] },
      )
    ).seasons;
  expect(await seasonsOf(range(0, 300).map((t) => 5 * (t % 9 === 0) + normal()))).toEqual([9]);
  expect(await seasonsOf(range(0, 300).map(normal))).toEqual([]);
});

test('the order of the rows does not matter', async () => {
  const rows = salesRows();
  expect((await forecast(rows.toReversed(), QUICK)).rows).toEqual(
    (await forecast(rows, QUICK)).rows,
  );
});

test('series may be short, constant, negative or gappy, and each goes on from its own end', async () => {
  const series = (store, values, from = 0) =>
    values.map((units, at) => ({ store, day: dayText(from + at), units }));
  const rows = [
    ...series(
      'falling',
      range(0, 60).map((at) => 59 - at),
    ),
    ...series(
      'gappy',
      range(0, 60).map((at) => (at % 9 === 4 ? null : 100 + (at % 7))),
    ),
    ...series(
      'negative',
      range(0, 60).map((at) => -at - (at % 2)),
    ),
    ...series('new', [4, 6, 5], 57),
    ...series('once', [8], 20),
    ...series('zero', range(0, 60).fill(0)),
  ];
  const found = await forecast(rows, SALES);
  const of = (store) => found.rows.filter((row) => row.store === store);
  for (const { lower, prediction, upper } of found.rows)
    expect(lower <= prediction && prediction <= upper).toBe(true);
  expect(Math.min(...of('falling').map(({ lower }) => lower))).toBe(0);
  expect(of('negative')[0].prediction).toBeLessThan(-55);
  expect(of('gappy').map(({ prediction }) => prediction)).toEqual(
    range(60, 67).map((at) => expect.closeTo(100 + (at % 7), -0.5)),
  );
  expect(of('zero').map(({ prediction }) => prediction)).toEqual(range(0, 7).fill(0));
  expect(of('once')[0].day).toEqual(new Date(dayText(21)));
  expect(found.warnings.map(({ code }) => code)).toEqual(['PERIODS_MISSING']);
});

test('one series of three points has a forecast', async () => {
  const { rows } = await forecast(
    { y: [10, 12, 11], t: [1, 2, 3] },
    { target: 'y', time: 't', horizon: 5 },
  );
  expect(rows.map(({ prediction }) => prediction)).toEqual(
    range(0, 5).fill(expect.closeTo(11, -0.7)),
  );
});

test('events are summed by day, and a day without any is zero', async () => {
  const events = range(0, 56)
    .filter((day) => day % 7 !== 6)
    .flatMap((day) =>
      [9.5, 14.25].map((hour) => ({
        at: new Date(Date.UTC(2024, 0, 1) + (day + hour / 24) * DAY + day),
        sold: 2,
      })),
    );
  const options = { target: 'sold', time: 'at', horizon: 3, models: ['seasonal-naive'] };
  await expect(forecast(events, options)).rejects.toMatchObject(
    failure('INVALID_DATA', /`frequency` and `aggregate`/),
  );
  const { rows } = await forecast(events, { ...options, frequency: 'day', aggregate: 'sum' });
  expect(rows.map(({ prediction }) => prediction)).toEqual(
    [0, 4, 4].map((value) => expect.closeTo(value, 9)),
  );
});

describe('is refused', () => {
  const rows = salesRows(2, 30);
  const future = range(30, 37).flatMap((at) =>
    ['s0', 's1'].map((store) => ({ store, day: dayText(at), offer: 0 })),
  );
  test.each([
    [
      'a repeat',
      [...rows, rows[33]],
      {},
      /Rows 34 and 61 have the same time, "2024-01-04.*, for store = "s1".*`aggregate`/,
    ],
    ['a forgotten series column', rows, { series: undefined }, /Rows 1 and 31.*`series`/],
    [
      'text as the time',
      rows,
      { time: 'store', series: undefined },
      /"store": expected dates or whole numbers/,
    ],
    [
      'text as the target',
      rows,
      { target: 'store', series: undefined },
      /"store": expected numbers/,
    ],
    ['a missing time', [{ ...rows[0], day: null }, ...rows], {}, /"day"/],
    ['two periods', rows.slice(0, 2), {}, /too short/],
    [
      'a short future',
      rows,
      { future: future.slice(0, -1) },
      /no row for store = "s1" at "2024-02-06/,
    ],
    [
      'a future with a repeat',
      rows,
      { future: [...future, future[0]] },
      /several rows for store = "s0"/,
    ],
  ])('%s', (_, data, options, pattern) =>
    expect(forecast(data, { ...SALES, ...options })).rejects.toMatchObject(
      failure('INVALID_DATA', pattern),
    ),
  );
});
