import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import {
  CellKind,
  Codec,
  finishColumn,
  openColumn,
  readParquetChunk,
} from '../../src/core/native/formats';
import { exactText, fromExactText } from '../../src/data/arrow/exact-text';
import { commonType, DOUBLE, type StoredType } from '../../src/data/arrow/stored';
import { columnarReader } from '../../src/data/formats/columnar-reader';
import { type Data, loadFrame } from '../../src/data/load';
import type { ReadOptions } from '../../src/data/options';

const fixture = (name: string): string => join(__dirname, '../fixtures/stored', name);

async function cells(data: Data, options?: ReadOptions) {
  const { columns } = await loadFrame(data, options);
  return Object.fromEntries(
    columns.map((one) => [
      one.name,
      one.type === 'text'
        ? [...one.codes].map((code) => one.levels[code] ?? null)
        : [...one.values],
    ]),
  );
}

describe.each(['arrow', 'parquet'])('%s', (format) => {
  test('durations are milliseconds in any unit', async () => {
    const right = [2000, NaN, -90_000];
    expect(await cells(fixture(`durations.${format}`))).toEqual({
      s: right,
      ms: right,
      us: right,
      ns: right,
    });
  });

  test('128-bit integers are numbers, or exact text', async () => {
    const path = fixture(`wide.${format}`);
    expect(await cells(path)).toEqual({
      signed: [-(2 ** 100), NaN, 2 ** 64],
      unsigned: [2 ** 128, 0, NaN],
    });
    expect(await cells(path, { types: { signed: 'text', unsigned: 'text' } })).toEqual({
      signed: [`${-(2n ** 100n)}`, null, `${2n ** 64n + 1n}`],
      unsigned: [`${2n ** 128n - 1n}`, '0', null],
    });
  });
});

test("Spark's intervals are milliseconds", async () => {
  expect(await cells(fixture('spark.parquet'))).toEqual({ wait: [1500] });
});

test.each<[string, Data]>([
  ['an Arrow table', tableFromIPC(readFileSync(fixture('kinds.arrow')))],
  ['an Arrow file', fixture('kinds.arrow')],
  ['Parquet', fixture('kinds.parquet')],
])('integers and decimals of %s keep their digits as text', async (_, data) => {
  const types = { u32: 'text', id: 'text', unsigned: 'text', amount: 'text' } as const;
  expect(await cells(data, { columns: Object.keys(types), types })).toEqual({
    u32: ['4294967295', '0', null],
    id: ['1', null, '9223372036854775807'],
    unsigned: ['18446744073709551615', '18446744073709551614', null],
    amount: ['12345678901234567.8901', '-0.0500', null],
  });
});

test('LZ4 with a column of nulls', async () => {
  expect(await cells(fixture('lz4-nulls.parquet'))).toEqual({ a: [NaN, NaN, NaN], b: [1, 2, 3] });
});

test.each([
  ['in blocks', [0, 0, 0, 2, 0, 0, 0, 3, 0x20, 7, 0, 0, 0, 0, 2, 0, 0, 0, 3, 0x20, 1, 0]],
  ['bare', [0x40, 7, 0, 1, 0]],
])("Hadoop's LZ4, %s", async (_, body) => {
  const builder = openColumn(
    { kind: CellKind.signed, width: 4, scale: 0, ticks: 1, unit: 1 },
    1,
    false,
  );
  // Thrift for a data page of four bytes that holds one plain value.
  const header = [0x15, 0, 0x15, 8, 0x15, 2 * body.length, 0x2c, 0x15, 2, 0x15, 0, 0, 0];
  const chunk = Uint8Array.from([...header, ...body]);
  await readParquetChunk({
    builder,
    chunk,
    bodies: [],
    rows: 1,
    codec: Codec.LZ4,
    optional: false,
  });
  expect([...finishColumn(builder).values]).toEqual([65_543]);
});

test.runIf(process.platform === 'linux')('Snappy is read with little address space', () => {
  const main = join(__dirname, '../../dist/cli/main.js');
  const limited = ['-c', 'ulimit -v 8000000 && exec "$@"', 'sh', process.execPath, main];
  const run = spawnSync('sh', [...limited, 'describe', fixture('durations.parquet')], {
    encoding: 'utf8',
  });
  expect(run.status, run.stderr).toBe(0);
  expect(run.stdout).toContain('3 rows');
});

test('a failed allocation is not called damage', async () => {
  const reader = columnarReader('a Parquet', async () => new ArrayBuffer(2 ** 52) as never);
  await expect(reader.read(fixture('kinds.parquet'), {})).rejects.toMatchObject({
    code: 'OUT_OF_MEMORY',
  });
});

test.each<[StoredType, bigint, string]>([
  [{ kind: 'date' }, 2n ** 31n - 1n, '5881580-07-11'],
  [{ kind: 'date' }, -(2n ** 31n), '-5877641-06-23'],
  [{ kind: 'timestamp', scale: 9, zone: 'UTC' }, 2n ** 63n - 1n, '2262-04-11T23:47:16.854775807Z'],
  [{ kind: 'timestamp', scale: 0 }, -1n, '1969-12-31T23:59:59'],
  [{ kind: 'duration', scale: 0 }, -3n, '-3000'],
  [{ kind: 'decimal', precision: 3, scale: -2 }, 12n, '1200'],
])('exact text of %o: %s', (type, value, text) => {
  expect(exactText(type)(value)).toBe(text);
  expect(fromExactText('a', type, text)).toBe(value);
});

test('a value that its output type would round is refused', () => {
  expect(() => fromExactText('id', DOUBLE, '9007199254740993')).toThrow('Write CSV');
  expect(() => fromExactText('at', { kind: 'time', scale: 3 }, '00:00:00.0001')).toThrow(
    'Write CSV',
  );
});

test('signed and unsigned integers share a wider type', () => {
  const integer = (bits: number, signed: boolean): StoredType => ({
    kind: 'integer',
    bits,
    signed,
  });
  expect(commonType(integer(32, false), integer(8, true))).toEqual(integer(64, true));
});
