import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { predictCommand } from '../../src/cli/commands/predict';
import { folderLayout, readPartBatches } from '../../src/data/formats/folder';
import { listParts } from '../../src/data/formats/parts';
import { loadFrame } from '../../src/data/load';
import { fit } from '../../src/index';
import { readBatches, readNames } from '../support/batches';
import { scratchFolder } from '../support/files';
import { cells, failure, types } from './helpers';

const path = scratchFolder();
const fixture = (name) => join(__dirname, '../fixtures/formats', name);
const load = async (file, options = {}) => cells(await loadFrame(file, options));
const refuses = (file, code, pattern, options = {}) =>
  expect(loadFrame(file, options)).rejects.toMatchObject(failure(code, pattern));

function write(name, content) {
  mkdirSync(dirname(path(name)), { recursive: true });
  writeFileSync(path(name), content);
  return path(name);
}

async function joined(batches) {
  const all = {};
  const seen = new Set();
  for await (const batch of batches) {
    seen.add(types(batch).join());
    for (const [name, values] of Object.entries(cells(batch)))
      all[name] = (all[name] ?? []).concat(values);
  }
  expect(seen.size).toBe(1);
  return all;
}

const TABLE = {
  size: [1.234, null, -3, 4.125],
  city: ['Zürich', 'a, "b"', null, 'Oslo'],
  member: [1, 0, 1, 0],
  seen: [
    Date.UTC(2024, 0, 31),
    Date.UTC(2024, 1, 29, 13, 45, 7),
    null,
    Date.UTC(1999, 11, 31, 23, 59, 59),
  ],
};

describe.each([
  'table.csv',
  'records.json',
  'columns.json',
  'split.json',
  'index.json',
  'lines.jsonl',
  'table.xlsx',
  'table.parquet',
  'table.feather',
])('%s from pandas', (name) => {
  test('gives the table, whole and in batches', async () => {
    const frame = await loadFrame(fixture(name));
    expect(cells(frame)).toEqual(TABLE);
    expect(types(frame)).toEqual(['number', 'text', 'boolean', 'date']);
    expect(await joined(readBatches(fixture(name)))).toEqual(TABLE);
    expect(await readNames(fixture(name))).toEqual(Object.keys(TABLE));
  });

  test('is known without its extension, and in gzip', async () => {
    const bytes = readFileSync(fixture(name));
    expect(await load(write('bare', bytes))).toEqual(TABLE);
    expect(await load(write('packed', gzipSync(bytes)))).toEqual(TABLE);
  });

  test('is scored, with kept columns', async () => {
    const size = Array.from({ length: 40 }, (_, row) => row - 20);
    const y = size.map((value) => (value < 0 ? 'low' : 'high'));
    await (await fit({ size, y }, { target: 'y', model: 'logistic' })).save(path('model'));
    const out = path('out.csv');
    await predictCommand.run([path('model'), fixture(name)], { out, keep: ['city', 'size'] });
    const scored = await load(out);
    expect(scored).toMatchObject({ city: TABLE.city, size: TABLE.size });
    expect(scored.prediction.slice(2)).toEqual(['low', 'high']);
  });
});

test.each([
  ['FEA1\0\0\0\0', /Feather 1.*Feather 2/],
  ['\xd0\xcf\x11\xe0\xa1', /old \.xls.*\.xlsx/],
  ['\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01', /is not a table/],
  [Buffer.from(zipSync({ 'a.csv': Buffer.from('a\n1') })).toString('latin1'), /zip archive/],
])('other binary files are refused (%#)', (bytes, pattern) =>
  refuses(write('other.csv', Buffer.from(bytes, 'latin1')), 'PARSE_ERROR', pattern),
);

test('`format` overrides the extension, and a header may look like magic', async () => {
  expect(await load(write('a.json', 'a,b\n1,2\n'), { format: 'csv' })).toEqual({ a: [1], b: [2] });
  expect(await load(write('a.txt', 'PAR1,b\n1,2\n'))).toEqual({ PAR1: [1], b: [2] });
});

test('64-bit identifiers are kept exactly', async () => {
  const batches = readBatches(fixture('ids.parquet'), { verbatim: ['id', 'n'] });
  const { value } = await batches.next();
  await batches.return();
  expect(cells({ columns: value.verbatim })).toEqual({
    id: ['9007199254740993', '5'],
    n: ['1', '2'],
  });
});

describe('JSON', () => {
  test('reads columns, absent keys, NaN and long integers', async () => {
    const columns = write('a.json', '{"b": [1, NaN], "2": [9007199254740993, 1]}');
    expect(await readNames(columns)).toEqual(['b', '2']);
    expect(await load(columns, { types: { 2: 'text' } })).toEqual({
      b: [1, null],
      2: ['9007199254740993', '1'],
    });
    const lines = write('a.json', '{"a":"NaN here"}\r\n\r\n{"constructor":2}');
    expect(await load(lines)).toEqual({ a: ['NaN here', null], constructor: [null, 2] });
  });

  test('refuses nested values only where they are used', async () => {
    const file = write('a.jsonl', '{"a":1}\n{"a":2,"tags":[1]}\n');
    await refuses(file, 'PARSE_ERROR', /line 2: .*"tags", found an array/);
    expect(await load(file, { ignore: ['tags'] })).toEqual({ a: [1, 2] });
  });

  test('reads a long array in pieces, wherever its text looks like the end of a row', async () => {
    const rows = Array.from({ length: 40_000 }, (_, n) => ({
      n,
      note: n % 9000 < 4000 ? 'é"},{' : 'plain',
      parts: n > 30_000 ? [{ a: 1 }, { a: 2 }] : null,
    }));
    for (const indent of [0, 1]) {
      const file = write('a.json', JSON.stringify(rows, null, indent));
      expect(await load(file, { ignore: ['parts'] })).toEqual({
        n: rows.map(({ n }) => n),
        note: rows.map(({ note }) => note),
      });
      await refuses(file, 'PARSE_ERROR', /row 30002: .*"parts"/);
    }
    const good = '{"a":1.5,"b":"some text"},\n'.repeat(20_000);
    await refuses(
      write('a.json', `[${good}{"a" 1},${good}{}]`),
      'PARSE_ERROR',
      /line 20001: not valid/,
    );
  });

  test('gives the line of a fault, far into a file', async () => {
    const good = '{"a":1.5,"b":"some text"}\n'.repeat(50000);
    await refuses(write('a.jsonl', `${good}{"a":`), 'PARSE_ERROR', /line 50001: not valid JSON/);
    await refuses(write('a.jsonl', `${good}{"a":"oops"}`), 'PARSE_ERROR', /line 50001: .*"oops"/);
    const { c } = await load(write('a.jsonl', `${good}{"c":"late"}`));
    expect([c.length, c[0], c.at(-1)]).toEqual([50001, null, 'late']);
  });
});

describe('xlsx', () => {
  const report = fixture('report.xlsx');

  test.each(['Sales', 2])(
    'skips titles and margins of sheet %s, and takes errors as gaps',
    async (sheet) => {
      expect(await load(report, { sheet, ignore: ['note'] })).toEqual({
        day: [1, 2, 3].map((day) => Date.UTC(2024, 2, day)),
        ratio: [0.5, null, null],
      });
    },
  );

  test('names the row of a stray word, and the sheets there are', async () => {
    await refuses(report, 'PARSE_ERROR', /row 7: .*"oops"/, { sheet: 2 });
    await refuses(report, 'INVALID_OPTION', /Cover.*Sales/, { sheet: 'Costs' });
  });

  test('refuses bombs and damage', async () => {
    await refuses(fixture('sparse.xlsx'), 'LIMIT_EXCEEDED', /million cells/);
    const zip = readFileSync(report);
    await refuses(write('cut.xlsx', zip.subarray(0, 2000)), 'PARSE_ERROR', /damaged/);
    const bomb = Buffer.from(zipSync({ 'xl/workbook.xml': randomBytes(1 << 20) }));
    // The unpacked size, in the archive's directory.
    bomb.writeUInt32LE(600 << 20, bomb.lastIndexOf('PK\x01\x02') + 24);
    await refuses(write('bomb.xlsx', bomb), 'LIMIT_EXCEEDED', /500 MiB/);
  });
});

describe('a folder', () => {
  test('joins its parts, with partitions as columns', async () => {
    write('f/year=2023/city=a%2Fb/part-0.csv', 'x,note\n1,\n2,\n');
    write('f/year=2024/city=__HIVE_DEFAULT_PARTITION__/part-0.csv', 'note,x,extra\nhi,3,true\n');
    write('f/year=2024/city=c/part-0.csv', '');
    for (const name of ['_SUCCESS', '.part-0.csv.crc', '_temporary/part.csv'])
      write(`f/${name}`, 'no');
    const expected = {
      x: [1, 2, 3],
      note: [null, null, 'hi'],
      extra: [null, null, 1],
      year: [2023, 2023, 2024],
      city: ['a/b', 'a/b', null],
    };
    expect(await load(path('f'))).toEqual(expected);
    expect(await joined(readBatches(path('f')))).toEqual(expected);
    expect(await load(path('f'), { columns: ['YEAR'] })).toEqual({ year: expected.year });
    const parts = await listParts(path('f'));
    expect(parts.map(({ partition }) => Object.fromEntries(partition))).toEqual([
      { year: '2023', city: 'a/b' },
      { year: '2024', city: null },
    ]);
    expect(
      await joined(
        readPartBatches(parts[0], { columns: ['city', 'x'] }, await folderLayout(parts, {})),
      ),
    ).toEqual({
      city: ['a/b', 'a/b'],
      x: [1, 2],
    });
  });

  test('reads the partitions that pyarrow writes', async () => {
    expect(await load(fixture('parts'), { columns: ['size', 'member'] })).toEqual({
      size: [null, 4.125, 1.234, -3],
      member: [0, 0, 1, 1],
    });
  });

  test('refuses types that differ, until one is chosen', async () => {
    write('g/0.jsonl', '{"zip":1}');
    write('g/1.jsonl', '{"zip":"N1"}');
    const fault = /"zip" is of type number in .*0.jsonl, but text in .*1.jsonl/;
    await refuses(path('g'), 'INVALID_DATA', fault);
    await expect(joined(readBatches(path('g')))).rejects.toThrow(fault);
    expect(await load(path('g'), { types: { zip: 'text' } })).toEqual({ zip: ['1', 'N1'] });
  });

  test('refuses unrelated files', async () => {
    write('h/0.csv', 'a\n1\n');
    write('h/1.csv', 'b\n1\n');
    await refuses(path('h'), 'INVALID_DATA', /shares no column/);
    write('h/README.md', 'Hello');
    await refuses(path('h'), 'INVALID_DATA', /one format/);
  });
});
