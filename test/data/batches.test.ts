import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadFrame } from '../../src/data/load';
import { CsvWriter } from '../../src/data/write/csv';
import { readBatches } from '../support/batches';
import { scratchFolder } from '../support/files';
import { range } from '../support/tables';

const path = scratchFolder()('table.csv');
const cells = (column) =>
  column.type === 'text'
    ? Array.from(column.codes, (code) => column.levels[code])
    : [...column.values];

async function batchesOf(text, options = {}) {
  writeFileSync(path, text);
  const batches = [];
  for await (const batch of readBatches(path, options)) batches.push(batch);
  return batches;
}

const long = `id,x,late,flag,day\n${range(0, 50_000)
  .map(
    (i) =>
      `"row\n${i}",${i / 7},${i < 45_000 ? i : 'w'},${i < 46_000 ? 'true' : '?!'},${i < 40_000 ? '' : '2024-01-31'}\n`,
  )
  .join('')}`;

test('batches hold the values and types of a whole read, also where late rows decide', async () => {
  const batches = await batchesOf(long);
  expect(batches.length).toBeGreaterThan(1);
  for (const [at, column] of (await loadFrame(path)).columns.entries()) {
    const parts = batches.map(({ columns }) => columns[at]);
    expect(new Set(parts.map(({ type }) => type))).toEqual(new Set([column.type]));
    expect(parts.flatMap(cells).join()).toBe(cells(column).join());
  }
  for (const { rows, columns } of batches) expect(columns[0].levels.length).toBe(rows);
});

test.each([
  ['a,oops,1,true,\n', {}],
  ['a,oops,1,true,\n', { types: { x: 'number' } }],
  ['a,1\n', {}],
])('a late fault is the error of a whole read: %j %j', async (row, options) => {
  const error = await batchesOf(long + row, options).catch((thrown) => thrown);
  expect(error.message).toContain('line 100002:');
  await expect(loadFrame(path, options)).rejects.toThrow(error.message);
});

test.each([
  ['a,b\n1,2\n,\n\n,,,\n3,4\n', [1, NaN, NaN, 3]],
  ['a\r\n\r\n1\r\n\r\n2', [NaN, 1, NaN, 2]],
  [',\n5,2\n', [NaN, 5]],
])('empty rows can be kept: %j', async (text, expected) => {
  const batches = await batchesOf(text, { keepEmptyRows: true });
  expect(batches.flatMap(({ columns }) => cells(columns[0]))).toEqual(expected);
});

test('written CSV is quoted, holds no formula and keeps every double', async () => {
  const levels = ['=1+1', '-1', 'a,"b"\n', '@x', '\tx', ' y'];
  const values = Float64Array.of(0.1 + 0.2, -0, NaN, 5e-324, -Infinity, -1e21);
  const columns = [
    { name: '+t', type: 'text', levels, codes: Int32Array.from(levels.keys()) },
    { name: 'x', type: 'number', values },
  ];
  let text = '';
  await new CsvWriter(async (part) => {
    text += Buffer.from(part);
  }).write({ rows: 6, columns });
  expect(text).toBe(
    `'+t,x\n'=1+1,0.30000000000000004\n-1,-0\n"a,""b""\n",\n'@x,5e-324\n"'\tx",-Infinity\n" y",-1e+21\n`,
  );
  expect(cells((await batchesOf(text))[0].columns[1])).toEqual([...values]);
});
