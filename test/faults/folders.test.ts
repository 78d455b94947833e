import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { withTable } from '../../src/data/formats';
import { loadFrame } from '../../src/data/load';
import {
  isPartitioned,
  openFolder,
  sourceBatches,
} from '../../src/executors/spark/partitions/source';
import { cells } from '../data/helpers';

const root = mkdtempSync(join(tmpdir(), 'foldrace-folders-'));
afterAll(() => rmSync(root, { recursive: true }));

let count = 0;
function folder(files: Record<string, string | Buffer>): string {
  const made = join(root, `t${count++}`);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(made, name)), { recursive: true });
    writeFileSync(join(made, name), content);
  }
  return made;
}

/** The cells, which must be the same whole, in batches, and shard by shard. */
async function read(path: string, options = {}) {
  const whole = cells(await loadFrame(path, options));
  const [batched, byPart] = [{}, {}];
  const add = (to, batch) => {
    for (const [name, some] of Object.entries(cells(batch)))
      to[name] = [...(to[name] ?? []), ...(some as unknown[])];
  };
  await withTable(path, options, async (table) => {
    for await (const batch of table.batches(options)) add(batched, batch);
  });
  expect(await isPartitioned(path)).toBe(true);
  const source = JSON.parse(JSON.stringify(await openFolder(path, options)));
  for (const part of source.parts)
    for await (const batch of sourceBatches(source.reader, part, {})) add(byPart, batch);
  expect(batched).toEqual(whole);
  expect(byPart).toEqual(whole);
  return whole;
}

async function refused(path: string, cause: RegExp) {
  for (const attempt of [loadFrame, openFolder]) {
    await expect(attempt(path)).rejects.toThrow(cause);
    await expect(attempt(path)).rejects.toThrow(/with Spark/);
  }
}

const lines = (...entries: object[]) => entries.map((entry) => JSON.stringify(entry)).join('\n');
const version = (n: number) => `_delta_log/${String(n).padStart(20, '0')}.json`;

describe('a Delta table', () => {
  const shops = join(__dirname, '../fixtures/delta/shops');
  const expected = JSON.parse(readFileSync(`${shops}.json`, 'utf8'));
  const pairs = ({ id, shop }) => id.map((value, row) => [value, shop[row]]).sort();

  test('has the rows that delta-rs reads, also in a partition or a glob', async () => {
    expect(pairs(await read(shops))).toEqual(pairs(expected));
    expect(pairs(await read(join(shops, '*/*.parquet'))).map(([id]) => id)).toEqual(expected.id);
    const one = await read(join(shops, 'shop=01'));
    expect({ ...one, id: one.id.sort() }).toEqual({ id: [1, 5] });
  });

  test('starts from a checkpoint once early commits are cleaned away', async () => {
    const copy = join(root, 'cleaned');
    cpSync(shops, copy, { recursive: true });
    for (const gone of [0, 1]) {
      rmSync(join(copy, version(gone)));
      expect(pairs(await read(copy))).toEqual(pairs(expected));
    }
    rmSync(join(copy, version(2)));
    await refused(copy, /Delta table whose log lacks version 2/);
  });

  const table = (add: object, protocol = {}, configuration = {}) =>
    folder({
      'a b.csv': 'x\n1\n',
      [version(0)]: lines(
        { protocol: { minReaderVersion: 3, ...protocol } },
        { metaData: { schemaString: '{}', configuration } },
        { add: { path: 'a%20b.csv', ...add } },
      ),
    });

  test('is refused only for features in use', async () => {
    expect(await read(table({}, { readerFeatures: ['deletionVectors'] }))).toEqual({ x: [1] });
    await refused(table({ deletionVector: { storageType: 'u' } }), /deletion vectors/);
    await refused(table({}, {}, { 'delta.columnMapping.mode': 'name' }), /column mapping/);
    await refused(table({}, { readerFeatures: ['catalogManaged'] }), /catalogManaged/);
    await refused(table({ path: 'file:///other/a.parquet' }), /outside its folder/);
    await refused(folder({ [version(0)]: '{"add":' }), /not the JSON expected/);
  });
});

test('a Hudi table has the latest committed file of each group', async () => {
  const files = {
    '.hoodie/hoodie.properties': 'hoodie.table.type=COPY_ON_WRITE\n',
    '.hoodie/20.commit': '{}',
    '.hoodie/30.replacecommit': '{"partitionToReplaceFileIds":{"eu/de":["c-0"]}}',
    '.hoodie/40.inflight': '',
    'eu/de/a-0_0-1-1_10.csv': 'x\n-1\n',
    'eu/de/a-0_0-1-1_20.csv': 'x\n1\n',
    'eu/de/a-0_0-1-1_40.csv': 'x\n-2\n',
    'eu/de/b-0_0-1-1_10.csv': 'x\n2\n',
    'eu/de/c-0_0-1-1_20.csv': 'x\n-3\n',
    'us/d-0_0-1-1_30.csv': 'x\n3\n',
  };
  expect(await read(folder(files))).toEqual({ x: [1, 2, 3] });
  expect(await read(join(folder(files), 'eu/de'))).toEqual({ x: [1, 2] });
  const properties = (text: string) => ({ '.hoodie/hoodie.properties': text });
  await refused(folder(properties('hoodie.table.type=MERGE_ON_READ')), /merge-on-read/);
  await refused(folder(properties('')), /Hudi table without a completed commit/);
});

test('a streaming sink has its committed files, wherever it was written', async () => {
  const batch = (name: string) => `v1\n${lines({ path: `s3a://b/run=1/${name}`, action: 'add' })}`;
  const files = {
    '_spark_metadata/9.compact': batch('k=a%20b/p0.csv'),
    '_spark_metadata/10': batch('k=c/p1.csv'),
    'k=a b/p0.csv': 'x\n1\n',
    'k=c/p1.csv': 'x\n2\n',
    'k=c/failed.csv': 'x\n-1\n',
  };
  expect(await read(folder(files))).toEqual({ x: [1, 2], k: ['a b', 'c'] });
  expect(await read(join(folder(files), 'k=c'))).toEqual({ x: [2] });
  await refused(folder({ ...files, '_spark_metadata/12': 'v1' }), /lacks batch 11/);
});

test('an Iceberg table is refused, also from its data folder', async () => {
  const table = folder({ 'metadata/v1.metadata.json': '{}', 'data/a.csv': 'x\n1\n' });
  for (const path of [table, join(table, 'data')]) await refused(path, /Iceberg/);
});

describe('the parts of a folder share', () => {
  const parts = (...texts: string[]) =>
    folder(Object.fromEntries(texts.map((text, at) => [`part-${at}.csv`, text])));

  test('a header, or none', async () => {
    const bare = parts('oak,tall\nelm,low\n', 'fir,tall\nyew,low\n');
    expect((await read(bare)).column1).toEqual(['oak', 'elm', 'fir', 'yew']);
    expect((await loadFrame(bare)).warnings).toMatchObject([{ code: 'FOLDER_DIALECT' }]);
    const source = await openFolder(bare);
    for await (const batch of sourceBatches(source.reader, source.parts[1], {}))
      expect(batch.warnings).toMatchObject([{ code: 'FOLDER_DIALECT' }]);
    expect(await read(parts('a,b\na,b\n', 'a,b\nc,d\n'))).toEqual({ a: ['a', 'c'], b: ['b', 'd'] });
    await expect(loadFrame(parts('a,b\n1,2\n', '3,4\n5,6\n'))).rejects.toThrow(
      /seems to have none/,
    );
  });

  test('a separator', async () => {
    expect(await read(parts('1,5;2\n2,5;3\n4;1\n', '7,5;8,5\n'))).toEqual({
      column1: [1.5, 2.5, 4, 7.5],
      column2: [2, 3, 1, 8.5],
    });
  });

  test('a decimal mark and a date order, which the columns remember', async () => {
    const path = parts('p;d\n1.250;01/02/2024\n', 'p;d\n2,5;13/02/2024\n');
    const d = [Date.UTC(2024, 1, 1), Date.UTC(2024, 1, 13)];
    expect(await read(path)).toEqual({ p: [1250, 2.5], d });
    expect((await loadFrame(path)).columns.map(({ reading }) => reading)).toEqual([
      { decimal: ',' },
      { dateOrder: 'dmy' },
    ]);
    const mixed = parts('d,y\n13/02/2024,1\n', 'd,y\n02/13/2024,1\n');
    await expect(loadFrame(mixed)).rejects.toThrow(/one order in all parts/);
  });

  test("a model's readings", async () => {
    const options = { readings: { p: { decimal: ',' } } } as object;
    const frame = await loadFrame(parts('p;y\n1.250;1\n', 'p;y\n2.500;1\n'), options);
    expect(cells(frame).p).toEqual([1250, 2500]);
  });

  test('an escape', async () => {
    const path = parts('t,y\n"a\\\\b, c",1\n', 't,y\n"5\\" nail, bent",2\n');
    expect((await read(path)).t).toEqual(['a\\b, c', '5" nail, bent']);
    expect((await loadFrame(path)).warnings).toBeUndefined();
  });

  test('the meaning of NA', async () => {
    const path = parts('t,y\nParis,1\nNA,2\n', 't,y\nNA,3\nUS,4\n');
    expect((await read(path)).t).toEqual(['Paris', null, null, 'US']);
  });
});

test('a glob is read as parts', async () => {
  const base = folder({
    'y=1/a.csv': 'x\n1\n',
    'y=1/_SUCCESS': 'no',
    'y=2/b.csv': 'x\n2\n',
    'y=2/deep/c.csv': 'x\n3\n',
    'odd[1].csv': 'x\n4\n',
    'copy (1).csv': 'x\n5\n',
  });
  expect(await read(join(base, 'y=*/*.csv'))).toEqual({ x: [1, 2], y: [1, 2] });
  expect(await read(join(base, 'y=1/*'))).toEqual({ x: [1] });
  expect((await read(join(base, '**/{a,c}.cs?'))).x).toEqual([1, 3]);
  expect((await read(join(base, 'y=[!1]'))).x).toEqual([2, 3]);
  expect(await read(join(base, 'copy (*).csv'))).toEqual({ x: [5] });
  expect(cells(await loadFrame(join(base, 'odd[1].csv')))).toEqual({ x: [4] });
  await expect(loadFrame(join(base, '*.tsv'))).rejects.toThrow(/no data file matches/);
});

test.each([
  ['a', 'ORC\x11\0\0\n\x06', /an ORC file/],
  ['a.csv.snappy', '\0\0\0\x08\0\0\0\x0a\x08\x1cx,y\n1,2\n', /Snappy/],
  ['a.csv.deflate', 'x\x9c\xab\xd0\x02\0', /deflate/],
  ['a', 'Obj\x01\x04\x14avro.codec', /Avro/],
  ['a', '\x04\x22\x4d\x18\x64\x40', /LZ4/],
  ['a.csv', 'SQLite format 3\0', /SQLite/],
])('%s that begins %j is named for what it is', async (name, bytes, what) => {
  const path = join(folder({ [name]: Buffer.from(bytes, 'latin1') }), name);
  for (const options of [{}, { format: 'csv' as const }])
    await expect(loadFrame(path, options)).rejects.toThrow(what);
});

test('text is not refused for its first letters or its name', async () => {
  const path = join(folder({ 'a.orc': 'ORC,y\n1,2\n' }), 'a.orc');
  expect(cells(await loadFrame(path))).toEqual({ ORC: [1], y: [2] });
});
