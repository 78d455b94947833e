import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { parquetReadObjects } from 'hyparquet';
import { expect, test } from 'vitest';
import { readTable, writeTable } from '../../src';
import { scratchFolder } from '../support/files';

const scratch = scratchFolder();
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 1, numRuns });

async function csvLines(x) {
  await writeTable({ x }, scratch('x.csv'));
  return readFileSync(scratch('x.csv'), 'utf8').trimEnd().split('\n').slice(1);
}

test('CSV spells numbers as JavaScript does', async () => {
  const short = fc.tuple(fc.integer(), fc.integer({ min: -12, max: 14 }));
  const x = [
    ...sample(fc.double({ noNaN: true }), 3000),
    ...sample(short, 3000).map(([digits, power]) => Number(`${digits}e${power}`)),
    ...[1e-6, 1e-7, 999_999_999.999999, 1e9, 2 ** 53, 1e21, -Infinity, 0],
  ].filter((value) => !Object.is(value, -0));
  expect(await csvLines(Float64Array.from(x))).toEqual(x.map(String));
});

test('CSV spells dates as JavaScript does', async () => {
  const x = sample(fc.date({ noInvalidDate: true }), 2000);
  expect(await csvLines(x)).toEqual(x.map((date) => date.toISOString()));
});

test('another reader gets back every page of Parquet, plain or from a dictionary', async () => {
  const rows = Array.from({ length: 140_000 }, (_, row) => ({
    plain: row % 11 ? row / 7 : null,
    few: row % 5 ? row % 300 : null,
    id: row % 13 ? `customer-${row}` : null,
    flag: row % 3 ? row % 2 === 0 : null,
  }));
  await writeTable(rows, scratch('pages.parquet'));
  const file = new Uint8Array(readFileSync(scratch('pages.parquet'))).buffer;
  const expected = JSON.stringify(rows);
  expect(JSON.stringify(await parquetReadObjects({ file })) === expected).toBe(true);
  const own = (await readTable(scratch('pages.parquet'))).toArray();
  expect(JSON.stringify(own) === expected).toBe(true);
});
