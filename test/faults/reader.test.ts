import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { ValueReader } from '../../src/data/cells';
import { loadFrame } from '../../src/data/load';
import { cells, readText, types } from '../data/helpers';
import { readBatches } from '../support/batches';

const folder = mkdtempSync(join(tmpdir(), 'foldrace-reader-'));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
function fileOf(text) {
  const path = join(folder, `${files++}.csv`);
  writeFileSync(path, text);
  return path;
}

async function batchesOf(text, options = {}) {
  const batches = [];
  for await (const batch of readBatches(fileOf(text), options)) batches.push(batch);
  return batches;
}

const readings = (frame) => frame.columns.map((column) => column.reading);
const codes = (frame) => (frame.warnings ?? []).map(({ code }) => code);

describe('readings', () => {
  test('columns say how they were spelt', async () => {
    const frame = await readText(
      'price;day;iso;area;note\n2,5;13/01/2024;2024-01-02;NA;a\n1.300;02/03/2024;2024-01-03;EU;b\n',
    );
    expect(readings(frame)).toEqual([
      { decimal: ',' },
      { dateOrder: 'dmy' },
      undefined,
      { missing: ['?'] },
      undefined,
    ]);
    expect(readings(await readText('a,b\n1,2\n'))).toEqual([undefined, undefined]);
  });

  const model = {
    types: { price: 'number', day: 'date', area: 'text', kind: 'text' },
    readings: {
      price: { decimal: ',', missing: ['none', '-1'] },
      day: { dateOrder: 'mdy' },
      area: { missing: ['?'] },
      kind: {},
    },
  };
  const header = 'price;day;area;kind\n';

  test('a row means the same alone and beside others, whole and in batches', async () => {
    const row = '3.400;02/03/2024;NA;NA\n';
    const expected = { price: 3400, day: Date.UTC(2024, 1, 3), area: 'NA', kind: null };
    for (const text of [row, `${row}none;12/30/2024;Elsewhere;EU\n-1,0;;;US\n`]) {
      const whole = await readText(header + text, model);
      const [batch] = await batchesOf(header + text, model);
      for (const [name, value] of Object.entries(expected)) {
        expect(cells(whole)[name][0]).toBe(value);
        expect(cells(batch)[name][0]).toBe(value);
      }
      expect(cells(whole).price.slice(1).filter(Boolean)).toEqual([]);
    }
  });

  test('a cell that contradicts its reading is refused, and an option wins', async () => {
    await expect(readText(`${header}2.5;;;a\n`, model)).rejects.toThrow(/line 2.*`decimal`/);
    await expect(readText(`${header}1;30/12/2024;;a\n`, model)).rejects.toThrow(/`dateOrder`/);
    const own = { ...model, decimal: '.', dateOrder: 'dmy' };
    expect(cells(await readText(`${header}3.400;02/03/2024;;a\n`, own))).toMatchObject({
      price: [3.4],
      day: [Date.UTC(2024, 2, 2)],
    });
  });

  test('a reading without an order takes none from other rows', async () => {
    const options = { types: { day: 'date' }, readings: { day: {} } };
    await expect(readText('day\n30/01/2024\n02/03/2024\n', options)).rejects.toThrow(
      /line 3.*day or the month first/,
    );
  });

  test.each([
    ['12.5%', {}, 0.125],
    ['($1,200.50)', { decimal: '.' }, -1200.5],
    ['1.250', { decimal: ',' }, 1250],
    ['1,250', { decimal: '.' }, 1250],
    ['1,250', {}, undefined],
    ['1,5', {}, 1.5],
    ['1.5', { decimal: ',' }, undefined],
    [' N/A ', {}, NaN],
    ['N/A', { missing: ['-9'] }, undefined],
    ['-9.00', { missing: ['-9'] }, NaN],
  ])('the cell %s under %j is read as in a file', async (text, reading, value) => {
    expect(new ValueReader('number', reading).one(text)).toBe(value);
    const options = { types: { x: 'number' }, readings: { x: reading }, header: true };
    const read = await readText(`x;k\n${text};a\n`, options).then(
      (frame) => frame.columns[0].values[0],
      () => undefined,
    );
    expect(read).toBe(value);
  });
});

test('numbers and dates may mark a missing value', async () => {
  const text = 'x,day,ok\n-77,9999-12-31,-77.0\n-77.00,2024-05-06,true\n77,-77,false\n';
  const frame = await loadFrame(fileOf(text), { missing: ['-77', '9999-12-31'] });
  expect(cells(frame)).toEqual({
    x: [null, null, 77],
    day: [null, Date.UTC(2024, 4, 6), null],
    ok: [null, 1, 0],
  });
  expect(frame.columns[0].complete).toBeUndefined();
  expect(frame.columns[0].reading.missing).toEqual(['-77', '9999-12-31']);
});

describe('months and quarters', () => {
  test.each(['2021-04', '2021/4', '04/2021', 'Apr 2021', 'April-2021', '2021M04', '2021-Q2'])(
    '%s is its first day',
    async (cell) => {
      const frame = await readText(`when,y\n${cell},1\n${cell},2\n`);
      expect(types(frame)[0]).toBe('date');
      expect(cells(frame).when[0]).toBe(Date.UTC(2021, 3, 1));
    },
  );

  test('they may name columns', async () => {
    const frame = await readText('shop,2021-04,May 2021\na,1,2\nb,3,4\n');
    expect(Object.keys(cells(frame))).toEqual(['shop', '2021-04', 'May 2021']);
  });

  test('seasons and codes stay text', async () => {
    const text =
      'season,part\n2009-10,4711-01\n2010-11,4711-02\n2011-12,4712-01\n2012-13,4712-02\n';
    expect(types(await readText(text))).toEqual(['text', 'text']);
  });
});

describe('escapes', () => {
  const spark = String.raw`t,y
"a 5\" nail",1
"ends, in \\",2
"\"two\",
lines",3
bare\path,4
`;
  const expected = ['a 5" nail', 'ends, in \\', '"two",\nlines', 'bare\\path'];

  test("Spark's are detected, wherever the chunks are cut", async () => {
    for (const size of [1, 2, 3, 1000]) {
      expect(cells(await readText(spark, {}, [size])).t).toEqual(expected);
    }
  });

  test('and where the first comes late', async () => {
    const text = `t,y\n${'plain,0\n'.repeat(10_000)}"5\\" nail",1\n`;
    expect(cells(await loadFrame(fileOf(text))).t.at(-1)).toBe('5" nail');
    expect(cells((await batchesOf(text)).at(-1)).t.at(-1)).toBe('5" nail');
  });

  test.each([
    ['"D:\\old\\"', 'D:\\old\\'],
    ['"\\\\host\\share, old"', '\\\\host\\share, old'],
    ['"say ""a\\\\b"""', 'say "a\\\\b"'],
  ])('%s keeps its backslashes', async (cell, value) => {
    expect(cells(await readText(`t,y\n${cell},1\n"b",2\n`)).t).toEqual([value, 'b']);
  });

  test('doubled backslashes alone bring a warning, and the option decides', async () => {
    const text = 't,y\n"a\\\\b, c",1\n';
    const frame = await readText(text);
    expect([cells(frame).t, codes(frame)]).toEqual([['a\\b, c'], ['ESCAPE_GUESSED']]);
    expect(cells(await readText(text, { escape: '"' })).t).toEqual(['a\\\\b, c']);
    await expect(loadFrame(fileOf(spark), { escape: '"' })).rejects.toThrow(/quote/);
  });
});

describe('total rows', () => {
  const table = (first, last) =>
    `key,sold,rate\n${first.map((key, at) => `${key},${at + 2},0.5\n`).join('')}${last}`;

  test.each([
    [['a', 'b', 'c'], 'Grand Total,9,0.5\n', 'text'],
    [['2021', '2022', '2023'], 'TOTAL:,9,', 'number'],
    [['2024-01-01', '2024-01-02', '2024-01-03'], 'Summe,9,-\n,,\n', 'date'],
    [['a', 'b', 'c'], 'Average,3,0.5\n', 'text'],
    [['a', 'b', 'c'], ',9,1.5\n', 'text'],
  ])('%j above %j', async (first, last, type) => {
    const text = table(first, last);
    for (const frame of [await readText(text), ...(await batchesOf(text))]) {
      expect([frame.rows, types(frame), codes(frame)]).toEqual([
        3,
        [type, 'number', 'number'],
        ['TOTAL_ROW'],
      ]);
      expect(frame.columns[0].levels ?? first).toEqual(first);
    }
    expect(cells(await readText(text, { columns: ['rate'] })).rate).toEqual([0.5, 0.5, 0.5]);
  });

  test.each(['Total,7,0.5\n', 'average,8,0.5\n', 'd,9,1.5\n', ',9,0.5\n'])(
    '%j is data',
    async (last) => {
      const frame = await readText(table(['a', 'b', 'c'], last));
      expect([frame.rows, codes(frame)]).toEqual([4, []]);
    },
  );

  test('a category is no label', async () => {
    const grade = ['average', 'good', 'average'];
    expect((await readText(table(grade, 'average,3,0.5\n'))).rows).toBe(4);
  });

  test('a row to predict stays', async () => {
    const text = table(['a', 'b', 'c'], 'Total,9,1.5\n');
    expect((await readText(text, { keepEmptyRows: true })).rows).toBe(4);
  });

  test('the sum runs over all batches', async () => {
    const batches = await batchesOf(`key,sold\n${'somewhere,2\n'.repeat(200_000)}Total,400000\n`);
    expect(batches.length).toBeGreaterThan(1);
    expect(batches.reduce((sum, { rows }) => sum + rows, 0)).toBe(200_000);
    expect(batches.flatMap(codes)).toEqual(['TOTAL_ROW']);
  });
});
