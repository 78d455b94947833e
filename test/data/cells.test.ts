import fc from 'fast-check';
import { expect, test } from 'vitest';
import { listOf, orderOf, splitCells, utcOffset, ValueReader } from '../../src/data/cells';
import { sortLabels } from '../../src/data/labels';

const dates = new ValueReader('date', {});

test('a date is read as JavaScript wrote it', () => {
  const [min, max] = [new Date('0001-01-01'), new Date('9999-12-31')];
  fc.assert(
    fc.property(fc.date({ min, max, noInvalidDate: true }), (date) => {
      expect(dates.one(date.toISOString())).toBe(date.getTime());
      expect(dates.one(date)).toBe(date.getTime());
    }),
  );
});

test.each([
  ['\u00a02024/2/29 ', '2024-02-29'],
  ['31.01.24, 9:05', '2024-01-31T09:05Z'],
  ['5-Sept.-68 12:00 am -0530', '2068-09-05T05:30Z'],
  ['March 15, 2024, 3:04:05,25\u202fPM UTC', '2024-03-15T15:04:05.250Z'],
  ['2024-M3', '2024-03-01'],
  ['Q4 2024', '2024-10-01'],
  ['202503121030', '2025-03-12T10:30Z'],
  [1_700_000_000.5, '2023-11-14T22:13:20.500Z'],
])('%j is the date %s', (cell, iso) => {
  expect(dates.one(cell)).toBe(Date.parse(iso));
});

test.each([
  '2023-02-29',
  '01/02/2024',
  '1.1.10',
  '4711-02',
  'Q5 2024',
  '2024-01-31 13:00 PM',
  12,
  {},
])('%j is no date', (cell) => {
  expect(dates.one(cell)).toBeUndefined();
});

test('a local time is the instant plus its offset', () => {
  const cell = '2024-01-31T09:00:00+09:30';
  expect(utcOffset(cell)).toBe(9.5 * 3_600_000);
  expect(new ValueReader('date', { localTime: true }).one(cell)).toBe(Date.UTC(2024, 0, 31, 9));
});

test('texts that differ only after many bytes stay apart', async () => {
  const texts = Array.from({ length: 300 }, (_, length) =>
    ['😀', '😁'].map((end) => 'a'.repeat(length) + end),
  ).flat();
  expect((await splitCells(listOf([...texts, ...texts]), {})).levels).toEqual(texts);
});

test('the engine orders texts as labels are ordered', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.string({ unit: 'binary', maxLength: 3 })), async (texts) => {
      expect(Array.from(await orderOf(texts, {}), (at) => texts[at])).toEqual(sortLabels(texts));
    }),
  );
});
