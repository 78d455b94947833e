import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { reader as arrow } from '../../src/data/formats/arrow-ipc';
import { reader as parquet } from '../../src/data/formats/parquet';
import { loadFrame } from '../../src/data/load';
import { PartitionedWriter } from '../../src/data/write/partitioned';
import { withTableWriter } from '../../src/data/write/write-table';
import { fit, writeTable } from '../../src/index';
import { failure } from '../support/expect';
import { ROOT, runCommand, scratchFolder, writeRows } from '../support/files';
import { cellsOf } from '../support/frames';
import { provided } from '../support/needs';

const PYTHON = provided('FOLDRACE_PYTHON', process.env.FOLDRACE_PYTHON);
const path = scratchFolder();
const TABLE = {
  id: [0, 1, 2, 3],
  'a.b': [-0.1, null, 1e300, 5e-324],
  text: ['=1+1', 'naïve 😀', null, ''],
  flag: [true, null, false, true],
  when: [new Date(-1), new Date(1709168523456), null, new Date(0)],
  none: [null, null, null, null],
};
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => statSync(join(folder, name)).isFile())
    .sort();
const readBack = async (file) =>
  cellsOf(await (file.endsWith('.parquet') ? parquet : arrow).read(file, {}));

/** Frames with different levels, and one with no rows. */
async function writeInFrames(file) {
  await withTableWriter(file, {}, async (writer) => {
    const empty = await loadFrame({ ...TABLE, text: ['x', 'y', 'z', 'x'] });
    await writer.write({ ...empty, rows: 0 });
    await writer.write(await loadFrame(TABLE));
    await writer.write(empty);
    await writer.close();
  });
  const cells = Object.entries(cellsOf(await loadFrame(TABLE)));
  const twice = Object.fromEntries(cells.map(([name, values]) => [name, [...values, ...values]]));
  return { ...twice, text: [...TABLE.text, 'x', 'y', 'z', 'x'] };
}

describe.each(['arrow', 'arrows', 'parquet'])('.%s', (extension) => {
  test('several frames read back as one table', async () => {
    const file = path(`frames.${extension}`);
    const expected = await writeInFrames(file);
    expect(await readBack(file)).toEqual(expected);
  });

  test.each([0, 70_001])('%i rows read back', async (length) => {
    const x = Array.from({ length }, (_, row) => (row % 11 ? row / 7 : null));
    const table = { x, text: x.map((value) => value && `t${value % 5}`) };
    await writeTable(table, path(`rows.${extension}`));
    expect(await readBack(path(`rows.${extension}`))).toEqual(table);
  });
});

test('CSV keeps formulas as text and numbers as numbers, also as TSV in gzip', async () => {
  const table = { '=name': ['=1+1', '@a,b'], x: [-1.5, null] };
  await writeTable(table, path('t.csv'));
  expect(readFileSync(path('t.csv'), 'utf8')).toBe(`'=name,x\n'=1+1,-1.5\n"'@a,b",\n`);
  await writeTable(table, path('t.tsv.gz'));
  expect(String(gunzipSync(readFileSync(path('t.tsv.gz'))))).toBe(
    `'=name\tx\n'=1+1\t-1.5\n"'@a,b"\t\n`,
  );
});

test.each([
  ['t.xlsx', {}, /Cannot write .* as xlsx/],
  ['t.parquet.gz', {}, /in gzip/],
  ['t', { partitionBy: Object.keys(TABLE) }, /leaves no column/],
  ['t', { partitionBy: ['id', 'id'] }, /twice/],
])('refuses %s with %j', async (name, options, message) => {
  await expect(writeTable(TABLE, path(name), options)).rejects.toMatchObject(
    failure('INVALID_OPTION', message),
  );
  expect(existsSync(path(name))).toBe(false);
});

test('names and values stay within their folders', async () => {
  const keys = ['../../up', '..', 'a=b%\\\0', null, '', '__HIVE_DEFAULT_PARTITION__'];
  const table = { '../k': keys, x: [1, 2, 3, 4, 5, 6] };
  await writeTable(table, path('escaped'), { partitionBy: '../k' });
  const values = [
    '%5F_HIVE_DEFAULT_PARTITION__',
    '..%2F..%2Fup',
    '..',
    '__HIVE_DEFAULT_PARTITION__',
    'a%3Db%25%5C%00',
  ];
  const parts = values.map((value) => join(`%2E.%2Fk=${value}`, 'part-00000.parquet'));
  expect(filesIn(path('escaped'))).toEqual([...parts, '_SUCCESS'].sort());
  expect(await readBack(join(path('escaped'), parts[3]))).toEqual({ x: [4, 5] });
});

test('a table without rows keeps its columns in one part', async () => {
  await writeTable({ k: [], x: [] }, path('empty'), { partitionBy: 'k' });
  expect(await readBack(path('empty/part-00000.parquet'))).toEqual({ k: [], x: [] });
});

test('a folder is replaced only on request, and only by a whole one', async () => {
  mkdirSync(path('own/out'), { recursive: true });
  writeFileSync(path('own/out/precious'), 'kept');
  const write = (k, options) =>
    writeTable({ k, x: k }, path('own/out'), { partitionBy: 'k', format: 'csv', ...options });
  await expect(write(['a'], {})).rejects.toMatchObject(failure('IO_ERROR', /overwrite/));
  await expect(write(['a', 'b'.repeat(300)], { overwrite: true })).rejects.toMatchObject(
    failure('IO_ERROR', /out.k=b/),
  );
  await expect(
    write(['a'], { overwrite: true, signal: AbortSignal.abort() }),
  ).rejects.toMatchObject({ code: 'ABORTED' });
  expect(filesIn(path('own'))).toEqual([join('out', 'precious')]);
  await write(['a'], { overwrite: true });
  expect(filesIn(path('own'))).toEqual([
    join('out', '_SUCCESS'),
    join('out', 'k=a', 'part-00000.csv'),
  ]);
});

test('writers share a folder, and one that aborts leaves no file', async () => {
  const frame = await loadFrame({ k: [new Date(0), new Date(1500)], x: [1, 2] });
  await Promise.all(
    ['part-1', 'part-2', 'part-3'].map(async (partName) => {
      const options = { partitionBy: ['k'], extension: 'arrow', partName };
      const writer = new PartitionedWriter(path('shared'), options);
      await writer.write(frame);
      await (partName === 'part-3' ? writer.abort() : writer.close());
    }),
  );
  const folders = ['k=1970-01-01 00%3A00%3A01.500', 'k=1970-01-01'];
  expect(filesIn(path('shared'))).toEqual(
    folders.flatMap((folder) => [join(folder, 'part-1.arrow'), join(folder, 'part-2.arrow')]),
  );
});

test('foldrace predict writes by extension, and in partitions', async () => {
  const rows = Array.from({ length: 40 }, (_, x) => ({ x, y: x < 20 ? 'low' : 'high' }));
  const model = await fit(rows, { target: 'y', model: 'logistic' });
  await model.save(path('m.foldrace'));
  const predict = (...flags) =>
    runCommand(['predict', path('m.foldrace'), writeRows(path('in.csv'), rows), ...flags]);
  expect(predict('--out', path('scored.parquet')).status).toBe(0);
  expect((await readBack(path('scored.parquet'))).prediction).toEqual(await model.predict(rows));
  expect(predict('--out', path('scored'), '--partition-by', 'prediction').status).toBe(0);
  const low = await readBack(path('scored/prediction=low/part-00000.parquet'));
  expect(low.probability_low).toHaveLength(20);
  const { stderr } = predict('--out', path('.'), '--partition-by', 'prediction', '--overwrite');
  expect(stderr).toMatch(/would be lost/);
});

test.skipIf(!PYTHON)(
  'pyarrow reads equal values',
  async () => {
    const files = ['py.arrow', 'py.parquet'].map(path);
    const expected = [await writeInFrames(files[0]), await writeInFrames(files[1])];
    const parted = { x: [1, 2, 3], k: ['a/b=c', 'é %', null] };
    await writeTable(parted, path('py'), { partitionBy: 'k' });
    const script = join(ROOT, 'test', 'fixtures', 'columnar.py');
    const shown = execFileSync(PYTHON, [script, 'show', ...files, path('py')], {
      encoding: 'utf8',
    });
    const [first, second, { x, k }] = JSON.parse(shown);
    expect([first, second]).toEqual(expected);
    expect(parted.x.map((value) => k[x.indexOf(value)])).toEqual(parted.k);
  },
  30_000,
);
