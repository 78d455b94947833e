import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { compare, describe, fit, readTable, train } from '../../src';
import { stopIdleApplications } from '../../src/executors/spark/lease';
import { expectClose, failure } from '../support/expect';
import { ROOT, runCommand, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';
import { CONF, onCluster } from './support';

const scratch = scratchFolder();
const urlOf = (name) => `file://${scratch(name)}`;
const s3 = inject('s3');
const conf = {
  ...CONF,
  ...s3,
  'spark.sql.extensions': 'io.delta.sql.DeltaSparkSessionExtension',
  'spark.sql.catalog.spark_catalog': 'org.apache.spark.sql.delta.catalog.DeltaCatalog',
  'spark.databricks.delta.snapshotPartitions': 1,
  'spark.sql.shuffle.partitions': 2,
  'spark.sql.warehouse.dir': urlOf('warehouse'),
  // Caps the address space of each task's Python and Node.
  'spark.executor.pyspark.memory': '1500m',
};
const executor = onCluster({ conf });
const stores = [`${inject('hdfs')}/sales`, ...(s3 ? ['s3a://tables/sales'] : [])];
const rows = mixedRows('binary', 6000).map((row, id) => ({ id, branch: (id * id) % 41, ...row }));
const file = writeRows(scratch('rows.csv'), rows);
const splits = { method: 'group-kfold', column: 'branch', count: 3 };
const options = {
  target: 'y',
  ignore: ['id'],
  models: [{ model: 'gradient-boosting', trees: 20 }],
  splits,
};
const flags = (name) => Object.entries(conf).flatMap(([key, value]) => [name, `${key}=${value}`]);

beforeAll(() => {
  const script = `${ROOT}/test/spark/make_tables.py`;
  execFileSync(
    'spark-submit',
    ['--master', 'local[2]', ...flags('--conf'), script, file, scratch(''), ...stores],
    { stdio: 'pipe' },
  );
});
afterAll(stopIdleApplications);

test('the command boosts on a table of ORC as it does here', () => {
  const args =
    '--target y --model gradient-boosting --split group-kfold:column=branch:count=3 --json'.split(
      ' ',
    );
  const [found, local] = [
    runCommand([
      'compare',
      urlOf('orc-7'),
      ...args,
      '--spark',
      'local[2]',
      '--spark-conf',
      `spark.driver.extraJavaOptions=${CONF['spark.driver.extraJavaOptions']}`,
    ]),
    runCommand(['compare', file, ...args]),
  ];
  expect(found).toMatchObject({ status: 0, stderr: local.stderr });
  const aucOf = ({ stdout }) => JSON.parse(stdout).results[0].metrics.auc.mean;
  expect(Math.abs(aucOf(found) - aucOf(local))).toBeLessThan(0.003);
});

async function bytesOf(model) {
  await model.save(scratch('model'));
  return readFileSync(scratch('model')).toString('base64');
}

let reference;
async function referenceModel() {
  reference ??= (await train(urlOf('orc-1'), { ...options, executor })).model;
  return reference;
}

test('the model is the same bits for 1, 2 and 7 partitions', async () => {
  const expected = await bytesOf(await referenceModel());
  for (const name of ['orc-2', 'orc-7'])
    expect(await bytesOf((await train(urlOf(name), { ...options, executor })).model)).toBe(
      expected,
    );
});

/** Through a second prediction, which copies an output to where our own reader can see it. */
async function expectPredictions(model, url, name) {
  const kept = ['id', 'probability_yes'];
  await model.predictFile(url, scratch(name), { keep: kept, executor });
  const table = await readTable(scratch(name));
  const [ids, written] = [0, 1].map((at) => [...table.getChildAt(at)].map(Number));
  const { values } = await model.predictProba(rows);
  expect(ids.toSorted((a, b) => a - b)).toEqual(rows.map(({ id }) => id));
  expectClose(
    written,
    ids.map((id) => values[2 * id + 1]),
    0,
  );
}

test.each([...stores, urlOf('delta')])(
  'trains on %s, and predicts back to its kind',
  async (url) => {
    const { model, parts } = await train(url, { ...options, executor });
    expect(parts.train.rows + parts.holdout.rows).toBe(rows.length);
    expect(await bytesOf(model)).toBe(await bytesOf(await referenceModel()));
    const format = url.endsWith('delta') ? 'delta' : undefined;
    await model.predictFile(url, `${url}-scored`, { keep: ['*'], format, executor });
    if (format) expect(readdirSync(scratch('delta-scored'))).toContain('_delta_log');
    await expectPredictions(model, `${url}-scored`, `copy-${url.slice(0, 3)}`);
  },
);

test('an output is replaced only on request, and only by a whole one', async () => {
  const model = await referenceModel();
  const out = `${stores[0]}-twice`;
  await model.predictFile(urlOf('orc-2'), out, { executor });
  await expect(model.predictFile(urlOf('orc-2'), out, { executor })).rejects.toMatchObject(
    failure('IO_ERROR', /exists already/),
  );
  const unreadable = writeRows(
    scratch('bad.csv'),
    rows.map((row) => ({ ...row, a: row.id === 5000 ? 'x' : row.a })),
  );
  await expect(
    model.predictFile(`file://${unreadable}`, out, { overwrite: true, executor }),
  ).rejects.toThrow(/"a"/);
  expect((await describe(out, { columns: ['prediction'], executor })).rows).toBe(rows.length);
  await model.predictFile(urlOf('orc-1'), out, { keep: ['*'], overwrite: true, executor });
  await expectPredictions(model, out, 'copy-twice');
});

test('a table of the catalog is written, replaced and read', async () => {
  const model = await fit(rows, { target: 'y', ignore: ['id'], model: 'lda' });
  await model.predictFile(urlOf('orc-1'), 'table:scored', { executor });
  await model.predictFile(urlOf('orc-1'), 'table:scored', {
    keep: ['*'],
    overwrite: true,
    executor,
  });
  expect((await model.evaluate('table:scored', { executor })).metrics.auc).toBeCloseTo(
    (await model.evaluate(rows, { bootstrap: 0 })).metrics.auc,
    10,
  );
});

test('one CSV file is read by its dialect, and labels stay as they were written', async () => {
  const lines = rows.map(({ a, branch, y }) =>
    [a.toFixed(4).replace('.', ','), branch, y === 'yes' ? '01' : '02'].join(';'),
  );
  const path = scratch('german.csv');
  writeFileSync(path, ['a;branch;y', ...lines].join('\n'));
  const own = { target: 'y', models: ['lda'], splits };
  const [found, local] = [
    await compare(`file://${path}`, { ...own, executor }),
    await compare(path, own),
  ];
  expect(found.classes).toEqual(['01', '02']);
  expectClose(found.results[0].metrics.auc.folds, local.results[0].metrics.auc.folds, 1e-9);
  // Left to itself, so small a table is gathered, and split as it is here.
  const unasked = { target: 'y', models: ['lda'], executor: { ...executor, load: undefined } };
  expect(await compare(`file://${path}`, unasked)).toMatchObject({
    classes: ['01', '02'],
    rows: rows.length,
    splits: { method: 'stratified-kfold' },
  });
  await expect(compare(urlOf('absent'), { ...own, executor })).rejects.toMatchObject(
    failure('IO_ERROR', /no such file/),
  );
});
