// Files as people, spreadsheets, pandas and R save them.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { loadFrame } from '../../src/data/load';
import { train } from '../../src/index';
import { readBatches } from '../support/batches';
import { cells, failure, readText, types } from './helpers';

const folder = mkdtempSync(join(tmpdir(), 'foldrace-forms-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(text) {
  const path = join(folder, 'table.csv');
  writeFileSync(path, text);
  return path;
}

const column = (values) => `id;v\n${values.map((value, row) => `${row};${value}\n`).join('')}`;
const read = async (values, options = {}) => cells(await readText(column(values), options)).v;
const refused = (reading, pattern) =>
  expect(reading).rejects.toMatchObject(failure('PARSE_ERROR', pattern));

describe('layouts', () => {
  test.each([
    ['aligned spaces', '  a    b   c\n  1    x   3 \n2.5  "y"   4\n'],
    ['aligned spaces and decimal commas', 'a    b  c\n1,0  x  3\n2,5  y  4\n'],
    ['a declared separator', 'sep=:\r\na:b:c\r\n1:x:3\r\n2.5:y:4\r\n'],
    ['a title with a separator', 'Sales, 2024\n\na,b,c\n1,x,3\n2.5,y,4\n'],
    ['a title with a comma, and decimal commas', 'Sales, 2024\na;b;c\n1,0;x;3\n2,5;y;4\n'],
    ['a padded title', 'Sales,,\n,,\na,b,c\n1,x,3\n2.5,y,4\n'],
    ['a comment as wide as the table', '# one, two, three\na,b,c\n1,x,3\n2.5,y,4\n'],
    ['empty columns at the end', 'a,b,c,,\n1,x,3,,\n2.5,y,4,,\n'],
    ['a separator after each data row', 'a,b,c\n1,x,3,\n2.5,y,4,\n'],
    ["pandas' index", ',a,b,c\n0,1,x,3\n1,2.5,y,4\n'],
    ["R's write.csv2", '"";"a";"b";"c"\n"1";1;"x";3\n"2";2,5;"y";4\n'],
    ["R's write.table", '"a" "b" "c"\n"1" 1 "x" 3\n"2" 2.5 "y" 4\n'],
  ])('%s', async (_, text) => {
    for (const size of [1, 1000]) {
      expect(cells(await readText(text, {}, [size]))).toEqual({
        a: [1, 2.5],
        b: ['x', 'y'],
        c: [3, 4],
      });
    }
  });

  test('spaces inside a lone column do not split it', async () => {
    expect(cells(await readText('street\n1 High St\n2 Low Rd\n')).street).toEqual([
      '1 High St',
      '2 Low Rd',
    ]);
  });

  test('decimal commas do not split a lone column', async () => {
    expect(cells(await readText('price\n1,5\n2,25\n3,5\n'))).toEqual({ price: [1.5, 2.25, 3.5] });
  });

  test('skipLines passes over anything, and lines keep their numbers', async () => {
    const text = '"open,1\nx,y\na,b\n1,2\n';
    expect(cells(await readText(text, { skipLines: 2 }))).toEqual({ a: [1], b: [2] });
    await refused(readText(`${text}3\n`, { skipLines: 2 }), /line 5:/);
  });

  test('row numbers can be asked for', async () => {
    expect(cells(await readText(',a\n0,5\n1,6\n', { columns: ['column1'] }))).toEqual({
      column1: [0, 1],
    });
  });

  test('a late cell in a column that looked empty is not dropped', () =>
    refused(readText(`a,b,\n${'1,2,\n'.repeat(300)}1,2,3\n`), /line 302: expected 2 cells/));

  test('too many columns', () =>
    expect(readText('1,'.repeat(200_000))).rejects.toMatchObject(
      failure('LIMIT_EXCEEDED', /100000 columns/),
    ));
});

describe('numbers', () => {
  test.each([
    [
      ['1,5', '1.234,25', '1.234', '2,5E-3'],
      [1.5, 1234.25, 1234, 0.0025],
    ],
    [
      ['1,234.5', '1,234', '1,234,567'],
      [1234.5, 1234, 1234567],
    ],
    [
      ['1 234', '1\u00a0234', '1\u202f234', "1'234.5"],
      [1234, 1234, 1234, 1234.5],
    ],
    [
      ['5%', '12.3 %', '-0.7%'],
      [0.05, 0.123, -0.007],
    ],
    [
      ['$5', '-$1,200.50', '$-3', '7 €'],
      [5, -1200.5, -3, 7],
    ],
    [
      ['\u22124', '(12.5)', '($3)', '2.5-'],
      [-4, -12.5, -3, -2.5],
    ],
    [
      ['1', '#DIV/0!', '#VALUE!'],
      [1, null, null],
    ],
  ])('%j', async (written, values) => {
    expect(await read(written)).toEqual(values);
  });

  test('a mark in doubt needs the option', async () => {
    await refused(read(['7', '1,234']), /line 3: .*"1,234".*`decimal`/);
    expect(await read(['7', '1,234'], { decimal: ',' })).toEqual([7, 1.234]);
    expect(await read(['7', '1,234'], { decimal: '.' })).toEqual([7, 1234]);
    await refused(readText('a;b\n1,5;1.234\n2,5;7\n'), /line 2: .*"1.234".*`decimal`/);
    await refused(read(['1.5', '2.5', '3,5']), /line 4: .*`decimal`/);
    await refused(
      read([...Array(300).fill('1'), ...Array(300).fill('2,5')]),
      /line 302: .*`decimal`/,
    );
  });
});

describe('dates and booleans', () => {
  const days = [Date.UTC(2024, 1, 1), Date.UTC(2024, 0, 31)];

  test.each([
    ['01/02/2024', '31/01/2024'],
    ['2/1/24', '1/31/24'],
    ['01.02.2024', '31.01.2024'],
    ['2024/02/01', '2024/1/31'],
    ['1-Feb-24', 'January 31, 2024'],
    ['2/1/2024 12:00 AM', '1/31/2024 1:00:00+01:00'],
  ])('%s', async (...written) => {
    expect(await read(written)).toEqual(days);
  });

  test('a column has one order', async () => {
    await refused(read(['01/01/2024', '01/02/2024']), /line 3: .*`dateOrder`/);
    expect(await read(['01/02/2024'], { dateOrder: 'dmy' })).toEqual([days[0]]);
    await refused(read(['31/01/2024', '01/31/2024']), /line 3: .*one order/);
  });

  test.each(['2024-01-31', '31/01/2024', 'TRUE'])('a stray word among %s', (cell) =>
    refused(read([cell, cell, cell, 'soon']), /line 5: .*found "soon"/),
  );
});

test('unquoted markers are gaps in text, except among codes', async () => {
  expect(await read(['"US"', 'NA', '"NA"'])).toEqual(['US', null, 'NA']);
  expect(await read(['red', 'NA', '#REF!', 'None'])).toEqual(['red', null, null, 'None']);
  expect(await read(['US', 'NA', 'DE'])).toEqual(['US', 'NA', 'DE']);
  expect(await read(['red', 'NA'], { missing: [] })).toEqual(['red', 'NA']);
});

test('batches and declared types give the values of a whole read', async () => {
  const path = saved(
    `n;d;t\n${'1.234,5 €;01/02/2024;red\n7;;NA\n8;;?\n'.repeat(40000)}2;02/28/2024;blue\n`,
  );
  const whole = await loadFrame(path);
  expect(types(whole)).toEqual(['number', 'date', 'text']);
  const expected = cells(whole);
  expect(expected.d[0]).toBe(Date.UTC(2024, 0, 2));
  for (const options of [{}, { types: { n: 'number', d: 'date', t: 'text' } } as const]) {
    expect(cells(await loadFrame(path, options))).toEqual(expected);
    const parts = [];
    for await (const batch of readBatches(path, options)) parts.push(cells(batch));
    expect(parts.length).toBeGreaterThan(1);
    for (const name of 'ndt') expect(parts.flatMap((part) => part[name])).toEqual(expected[name]);
  }
});

test('a model predicts for every data row, an empty one too', async () => {
  const x = Array.from({ length: 30 }, (_, row) => row + 0.5);
  const { model } = await train(
    { x, z: x.map(Math.sin), y: x },
    { target: 'y', models: ['linear'] },
  );
  expect(await model.predict(saved('x,z\n1,0\n,\n3,0\n'))).toHaveLength(3);
});

const data = process.env.FOLDRACE_DATA ?? '';

test.skipIf(!data || !existsSync(join(data, 'adult.test')))(
  'labels spelt otherwise in adult.test are named',
  async () => {
    const { model } = await train(join(data, 'adult.data'), {
      target: 'column15',
      models: ['naive-bayes'],
    });
    await expect(model.evaluate(join(data, 'adult.test'))).rejects.toThrow(/50K\.".*50K"/);
  },
);
