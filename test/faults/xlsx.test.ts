// The workbooks come from test/fixtures/workbooks.py.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadFrame } from '../../src/data/load';
import { cells, failure, types } from '../data/helpers';
import { readBatches } from '../support/batches';

const path = (name) => join(__dirname, '../fixtures/workbooks', `${name}.xlsx`);
const book = (name, options = {}) => loadFrame(path(name), options);
const sheet = (name, options = {}) => book('cells', { sheet: name, ...options });
const warning = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });
const TABLE = { size: [3, 4], sold: [10, 20] };

describe('the sheet', () => {
  test('is not a hidden one, unless asked for', async () => {
    expect(cells(await book('hidden'))).toEqual(TABLE);
    expect(cells(await book('hidden', { sheet: 1 })).rate).toEqual([1, 2]);
  });

  test.each([
    ['notes', undefined],
    ['labelled', undefined],
    ['two-tables', [warning('SHEET_CHOSEN', /"Stock", and not "Rates"/)]],
  ])('of %s is named in a warning only if another holds a table', async (name, warnings) => {
    const frame = await book(name);
    expect(cells(frame)).toEqual(TABLE);
    expect(frame.warnings).toEqual(warnings);
  });

  test.each([
    ['notes-and-two', /`sheet`.*"Stock", "Rates"/],
    ['notes-and-hidden', /"_rates" \(hidden\)/],
  ])('of %s is for the user to choose', async (name, pattern) => {
    await expect(book(name)).rejects.toMatchObject(failure('PARSE_ERROR', pattern));
  });
});

describe('cells', () => {
  test.each(['cells', '1904', 'iso'])('give dates and times in the workbook %s', async (name) => {
    const dates = await book(name, { sheet: 'dates' });
    expect(Object.values(cells(dates))).toEqual(Array(5).fill([Date.UTC(2023, 6, 9)]));
    const times = await book(name, { sheet: 'times' });
    expect(types(times)).toEqual(['number', 'number']);
    expect(cells(times)).toEqual({ start: [22_500_000, 1000], took: [176_400_000, 90_000] });
  });

  test('give times as the type that is asked for', async () => {
    expect(cells(await sheet('times', { types: { start: 'date', took: 'text' } }))).toEqual({
      start: [Date.UTC(1899, 11, 30, 6, 15), Date.UTC(1899, 11, 30, 0, 0, 1)],
      took: ['49:00:00', '00:01:30'],
    });
  });

  test('give dates before March 1900, and no date for a unit in a format', async () => {
    expect(cells(await sheet('early')).day).toEqual([Date.UTC(1900, 1, 1)]);
    expect(Object.values(cells(await sheet('numbers')))).toEqual(Array(5).fill([2.5]));
  });

  test('keep codes as text, whole and in batches', async () => {
    const expected = {
      padded: ['00042', '12345'],
      zip: ['00742', '90210'],
      part: ['2E4', '7E1'],
      card: ['12345678901234567', '12345678901234568'],
      version: ['2.1', '2.10'],
      amount: [1.5, 20],
      word: ['a & <b> 😀', 'none'],
    };
    expect(cells(await sheet('codes'))).toEqual(expected);
    const batches = [];
    for await (const batch of readBatches(path('cells'), { sheet: 'codes' }))
      batches.push(cells(batch));
    expect(batches).toEqual([expected]);
  });

  test('of numbers leave the decimal mark of later text open', async () => {
    expect((await sheet('numbers')).columns[0].reading).toBeUndefined();
  });

  test('follow `types` and `missing`', async () => {
    const frame = await sheet('codes', { types: { ZIP: 'number' }, missing: ['none'] });
    expect(cells(frame)).toMatchObject({ zip: [742, 90210], word: ['a & <b> 😀', null] });
  });

  test.each([{ decimal: ',' }, { readings: { cell: { decimal: ',' }, typed: { decimal: ',' } } }])(
    'take a decimal mark for text alone: %j',
    async (options) => {
      expect(cells(await sheet('marks', options))).toEqual({
        cell: [1.125, 2.5],
        typed: [1125, 2.5],
      });
    },
  );

  test('of text show their decimal mark, or ask for it', async () => {
    expect(cells(await sheet('marks'))).toEqual({ cell: [1.125, 2.5], typed: [1125, 2.5] });
    await expect(book('either-mark')).rejects.toMatchObject(
      failure('PARSE_ERROR', /row 2: the decimal mark of "1,234" in column "typed".*`decimal`/),
    );
    expect(cells(await book('either-mark', { decimal: ',' })).typed).toEqual([1.234, 4.125]);
  });

  test('refuse a formula without a value, where its column is read', async () => {
    await expect(sheet('formulas')).rejects.toMatchObject(
      failure('PARSE_ERROR', /B2.*"twice" has no saved value/),
    );
    await expect(book('xlsxwriter')).rejects.toMatchObject(
      failure('PARSE_ERROR', /C2.*"absent" has no saved value/),
    );
    expect(cells(await book('xlsxwriter', { ignore: ['absent'] }))).toEqual({
      n: [1, 2],
      given: [0, 1],
      note: ['very good', 'a\rb _x0041_'],
    });
  });
});

describe('the table', () => {
  test('has a merged value in each of its cells', async () => {
    expect(cells(await sheet('merged'))).toEqual({
      shop: ['east', 'east', 'west'],
      am: [1, 3, 5],
      pm: [2, 3, 6],
    });
  });

  test.each([
    ['groups', 'kg', 'eur'],
    ['unmerged', 'kg', 'eur'],
    ['years', '2022', '2023'],
  ])('joins the two rows of names in %s', async (name, a, b) => {
    expect(cells(await sheet(name))).toEqual({
      shop: ['east'],
      [`in ${a}`]: [1],
      [`in ${b}`]: [2],
      [`out ${a}`]: [3],
      [`out ${b}`]: [4],
    });
  });

  test('has one row of names where merging only makes it taller', async () => {
    expect(cells(await sheet('tall'))).toEqual(TABLE);
  });

  test('takes no title for a row of names', async () => {
    expect(Object.keys(cells(await sheet('titled')))).toEqual(['a', 'b', 'c', 'd']);
  });

  test.each([
    ['summed', [10, 20]],
    ['sections', [10, 20, 30, 40]],
    ['total', [3, 10, 17, 24, 31, 38]],
  ])('leaves out the totals of %s', async (name, sold) => {
    const frame = await sheet(name);
    expect(cells(frame).sold).toEqual(sold);
    expect(frame.warnings).toEqual([warning('TOTAL_ROW', /total/i)]);
  });

  test('has its hidden rows and columns, with a warning', async () => {
    const frame = await sheet('filtered');
    expect(cells(frame)).toEqual(TABLE);
    expect(frame.warnings).toEqual([
      warning('HIDDEN_CELLS', /1 row/),
      warning('HIDDEN_CELLS', /"sold"/),
    ]);
  });
});
