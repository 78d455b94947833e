// One application with a local master and Spark's plain catalog, and small generated files.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { fit, readTable, writeTable } from '../../src';
import { stopIdleApplications } from '../../src/executors/spark/lease';
import { failure } from '../support/expect';
import { scratchFolder } from '../support/files';
import { CONF, processes } from './support';

const scratch = scratchFolder();
const urlOf = (name) => `file://${scratch(name)}`;
const SECRET = 'made-up-key-4711';
const { 'spark.ui.enabled': _, ...usual } = CONF;
const conf = {
  ...usual,
  'spark.hadoop.fs.s3a.secret.key': SECRET,
  'spark.sql.shuffle.partitions': 1,
  'spark.sql.session.timeZone': 'UTC',
  'spark.sql.warehouse.dir': scratch('ware house=ü'),
};
// The master comes from Spark's own configuration, which must still be read.
const executor = { type: 'spark', conf };
const cities = ['Zürich', 'Köln', 'Bonn €'];
const rows = Array.from({ length: 30 }, (_, id) => {
  const [a, b] = [Math.round(90 * Math.sin(id)) / 8, (id * id) % 7];
  return { id, a, b, city: cities[id % 3], y: 5 * a - b + 3 * (id % 3) };
});
const csv = (some, names = Object.keys(some[0])) =>
  `${[names, ...some.map((row) => names.map((name) => row[name]))].join('\n')}\n`;
const jsonLines = (some) => some.map((row) => `${JSON.stringify(row)}\n`).join('');
const windows1252 = (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1');
let model;

function write(name, contents) {
  mkdirSync(dirname(scratch(name)), { recursive: true });
  writeFileSync(scratch(name), contents);
}

beforeAll(async () => {
  write('conf/spark-defaults.conf', 'spark.master local[2]\n');
  vi.stubEnv('SPARK_CONF_DIR', scratch('conf'));
  vi.stubEnv('SPARK_LOCAL_IP', undefined);
  model = await fit(rows, { target: 'y', ignore: ['id'], model: 'elastic-net' });
  await writeTable(rows, scratch('rows.parquet'));
});
afterAll(stopIdleApplications);

async function rowsOf(name) {
  const table = await readTable(scratch(name));
  return [...table]
    .map((row) => ({ ...row.toJSON(), id: Number(row.id) }))
    .sort((a, b) => a.id - b.id);
}

async function expectAsLocally(name) {
  const keep = ['id', 'city'];
  await model.predictFile(urlOf(name), scratch(`${name}-there`), { keep, executor });
  await model.predictFile(scratch(name), scratch(`${name}-here.parquet`), { keep });
  expect(await rowsOf(`${name}-there`)).toEqual(await rowsOf(`${name}-here.parquet`));
}

test('CSV parts are read by their own headers, encodings and quotes', async () => {
  write('csv/year=1/a [1].csv', csv(rows.slice(0, 6)));
  write('csv/year=1/swapped.csv.gz', gzipSync(csv(rows.slice(6, 12), ['id', 'b', 'a', 'city'])));
  write('csv/year=2/marked.csv', `\ufeff${csv(rows.slice(12, 18))}`);
  write(
    'csv/year=2/quotes.csv',
    'id,a,city\n20, 1.5,"12"" pipe"\n21,2.5,"C:\\"\n22,1,"two\nlines"\n',
  );
  write('csv/year=2/wide.csv', Buffer.from(`\ufeff${csv(rows.slice(24))}`, 'utf16le'));
  await expectAsLocally('csv');
});

test("Parquet parts have all of each other's columns, in folders of any name", async () => {
  mkdirSync(scratch('evolved/later'), { recursive: true });
  await writeTable(
    rows.slice(0, 9).map(({ a, ...rest }) => rest),
    scratch('evolved/0.parquet'),
  );
  await writeTable(rows.slice(9), scratch('evolved/later/1.parquet'));
  await expectAsLocally('evolved');
});

test('JSON may be an array over many lines, or a row on each', async () => {
  write('json/pretty.json', JSON.stringify(rows.slice(0, 9), null, 1));
  write('json/lines.json', jsonLines(rows.slice(9)));
  await expectAsLocally('json');
});

const long = csv(Array.from({ length: 20_000 }, (_, id) => ({ ...rows[id % 30], city: 'Bonn' })));

test.each([
  [
    'cut.jsonl',
    `${jsonLines(rows)}{"id":2,"b"\n`,
    /cut\.jsonl has JSON that is not valid at .*"id":2/,
  ],
  ['late.csv', windows1252(`${long}1,1,1,Köln,1\n`), /late\.csv has bytes that are not UTF-8/],
  ['short.csv', `${long}1,7,1\n`, /short\.csv.*1,7,1/],
  ['title.csv', `Sales\n${csv(rows)}`, /title\.csv has lines above its table/],
])('%s is refused with its cause', async (name, contents, cause) => {
  write(name, contents);
  await expect(
    model.predictFile(urlOf(name), scratch('unused'), { executor }),
  ).rejects.toMatchObject(failure('PARSE_ERROR', cause));
});

test('CSV output keeps blanks and microseconds, and holds no formula', async () => {
  const script = `import sys, pyarrow as a, pyarrow.parquet as p
at = a.array([1_700_000_000_123_456] * 3, a.timestamp("us", "UTC"))
p.write_table(a.table(dict(a=[1] * 3, b=[2] * 3, city=[" Bonn ", "=1+1", "-5"], at=at)), sys.argv[1])`;
  execFileSync('python3', ['-c', script, scratch('exact.parquet')]);
  const options = { keep: ['city', 'at'], executor };
  await model.predictFile(urlOf('exact.parquet'), urlOf('exact.csv'), options);
  const [part] = readdirSync(scratch('exact.csv')).filter((name) => name.endsWith('.csv'));
  const lines = readFileSync(scratch(`exact.csv/${part}`), 'utf8')
    .trim()
    .split('\n');
  expect(lines.slice(1).map((line) => line.replace(/,[^,]*$/, ''))).toEqual(
    [' Bonn ', "'=1+1", '-5'].map((city) => `${city},2023-11-14T22:13:20.123456Z`),
  );
});

test('predictions from a URL come beside their rows, since Spark keeps no order', async () => {
  await model.predictFile(urlOf('rows.parquet'), urlOf('beside'), { executor });
  expect(await rowsOf('beside')).toMatchObject(rows);
});

const score = (input, out, more) =>
  model.predictFile(input, out, { keep: ['*'], overwrite: true, executor, ...more });

test('a table is replaced under a name of three parts', async () => {
  await score(urlOf('rows.parquet'), 'table:leads', { keep: ['id'] });
  await score(urlOf('rows.parquet'), 'table:spark_catalog.default.leads', { partitionBy: 'b' });
  await score('table:leads', urlOf('copy'), { keep: ['id', 'a', 'b', 'city', 'y'] });
  expect(await rowsOf('copy')).toMatchObject(rows);
  expect(readdirSync(scratch('ware house=ü'))).toEqual(['leads']);
});

test('an output that holds the input is refused, however either is named', async () => {
  for (const year of [2023, 2024]) write(`years/${year}/a.csv`, csv(rows));
  symlinkSync(scratch('years'), scratch('link'));
  for (const [input, out] of [
    ['table:leads', 'table:default.LEADS'],
    ['table:leads', urlOf('ware house=ü/leads')],
    [urlOf('ware house=ü/leads'), 'table:leads'],
    [urlOf('years/20*'), urlOf('years/2024')],
    [urlOf('years/2024'), urlOf('link/2024')],
  ])
    await expect(score(input, out)).rejects.toMatchObject(failure('INVALID_OPTION', /overlap/));
  expect((await readTable(scratch('years'))).numRows).toBe(2 * rows.length);
  expect((await readTable(scratch('ware house=ü/leads'))).numRows).toBe(rows.length);
});

test('a local master listens on loopback only, and no command line holds a secret', () => {
  const [jvm] = processes(/SparkSubmit/).filter(({ parent }) => parent === process.pid);
  const addresses = execFileSync('ss', ['-Hltnp'], { encoding: 'utf8' })
    .split('\n')
    .filter((line) => line.includes(`pid=${jvm.pid},`))
    .map((line) => line.split(/\s+/)[3]);
  expect(addresses.length).toBeGreaterThan(1);
  for (const address of addresses) expect(address).toMatch(/127\.0\.0\.1|\[::1\]/);
  expect(processes(new RegExp(SECRET))).toEqual([]);
});
