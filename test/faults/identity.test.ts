import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { expect, test, vi } from 'vitest';
import { compare, fit, makeSplits, readTable, threeWaySplit, train, writeTable } from '../../src';
import { labelRows } from '../../src/model/problem/problem';
import { onPeers } from '../support/cluster';
import { scratchFolder, writeRows } from '../support/files';

vi.mock('../../src/executors/spark/with-cluster', async () => ({
  withCluster: (await import('../support/cluster')).withPlainCluster,
}));

const path = scratchFolder();
const rowsOf = (count, row) => Array.from({ length: count }, (_, i) => row(i));
const labelled = (labels, count = 60) =>
  rowsOf(count, (i) => ({ x: i % labels.length, y: labels[i % labels.length] }));
const tree = { target: 'y', model: 'decision-tree' } as const;
const warned = ({ warnings }, code) =>
  warnings.filter((each) => each.code === code).map(({ message }) => message);

const IDS = rowsOf(4, (i) => 9007199254740992001n + BigInt(i));
const shops = rowsOf(80, (i) => ({ shop: IDS[i % 4], x: i, y: i * ((i % 4) + 1) + 0.5 }));
const shopTable = () =>
  tableFromArrays({
    shop: BigInt64Array.from(shops, ({ shop }) => shop),
    x: Float64Array.from(shops, ({ x }) => x),
    y: Float64Array.from(shops, ({ y }) => y),
  });
function saved(name, content) {
  writeFileSync(path(name), content);
  return path(name);
}

test.each([
  ['CSV', () => writeRows(path('shops.csv'), shops)],
  [
    'JSON Lines',
    () =>
      saved(
        'shops.jsonl',
        shops.map(({ shop, x, y }) => `{"shop":${shop},"x":${x},"y":${y}}`).join('\n'),
      ),
  ],
  ['an Arrow file', () => saved('shops.arrow', tableToIPC(shopTable(), 'file'))],
  ['an Arrow table', shopTable],
  ['bigints', () => shops],
])('long ids from %s stay apart', async (_, make) => {
  const data = make();
  const { groups, model } = await train(data, {
    target: 'y',
    by: 'shop',
    models: ['linear'],
    holdout: 0,
  });
  expect(groups.map(({ group }) => group)).toEqual(IDS.map(String));
  const predicted = await model.predict(data);
  for (const [row, { y }] of shops.entries()) expect(predicted[row]).toBeCloseTo(y, 3);

  const shopsIn = (rows) => new Set(Array.from(rows, (row: number) => row % 4)).size;
  const splits = await makeSplits(data, {
    splits: { method: 'group-kfold', column: 'shop', count: 4 },
  });
  expect(splits.map((split) => shopsIn(split.test))).toEqual([1, 1, 1, 1]);
  const parts = await threeWaySplit(data, { holdout: { group: 'shop', size: 0.25 } });
  expect(Object.values(parts).map(shopsIn)).toEqual([2, 1, 1]);
});

test.each([
  [
    ['007', '08', '9'],
    ['007', '08', '9'],
  ],
  [
    ['2.1', '2.10', '2.2'],
    ['2.1', '2.10', '2.2'],
  ],
  [
    ['+1', '-1'],
    ['+1', '-1'],
  ],
  [
    ['1e3', '5'],
    ['1e3', '5'],
  ],
  [
    ['2023-11', '2023-12'],
    ['2023-11', '2023-12'],
  ],
  [
    ['0', '1'],
    [0, 1],
  ],
  [
    ['0.0', '1.0'],
    [0, 1],
  ],
  [
    ['0.5', '1.5'],
    [0.5, 1.5],
  ],
])('the labels %j come back as %j', async (labels, expected) => {
  const file = writeRows(path('labels.csv'), labelled(labels));
  const model = await fit(file, { ...tree, task: 'classification' });
  expect([...(await model.predict(labels.map((_, x) => ({ x }))))]).toEqual(expected);
});

test('a spelling far down a file counts, and a missing value is no label', async () => {
  const rows = [...labelled(['1', '2'], 300_000), { x: 3, y: 'None' }, { x: 2, y: '02' }];
  const model = await fit(writeRows(path('late.csv'), rows), tree);
  expect(model.classes).toEqual(['02', '1', '2']);
  expect(warned(model, 'MIXED_SPELLINGS')).toEqual([expect.stringContaining('"2", "02"')]);
  expect(warned(model, 'MISSING_TARGET')).toHaveLength(1);
});

test('1 is still the positive class when it is spelt 01', async () => {
  const file = writeRows(path('positive.csv'), labelled(['01', '01', '02']));
  expect((await fit(file, tree)).positive).toBe('01');
  expect((await fit(file, { ...tree, positive: 2 })).positive).toBe('02');
});

test('quantities and declared types stay numbers', async () => {
  const file = writeRows(path('padded.csv'), labelled(['01', '02', '03']));
  expect((await fit(file, { target: 'y', model: 'linear' })).task).toBe('regression');
  expect((await fit(file, { ...tree, read: { types: { y: 'number' } } })).classes).toEqual([
    1, 2, 3,
  ]);
  const timed = writeRows(
    path('timed.csv'),
    rowsOf(20, (i) => ({ t: `${i}.50`, x: i })),
  );
  const { holdout } = await threeWaySplit(timed, { holdout: { time: 't' } });
  expect([...holdout]).toEqual([16, 17, 18, 19]);
});

test('partition names are group ids as written', async () => {
  for (const site of ['01', '1']) {
    mkdirSync(path(`sites/site=${site}`), { recursive: true });
    writeRows(path(`sites/site=${site}/part.csv`), labelled(['a', 'b']));
  }
  const { groups } = await compare(path('sites'), {
    target: 'y',
    by: 'site',
    models: ['baseline'],
  });
  expect(groups.map(({ group }) => group)).toEqual(['01', '1']);
});

test('signs are written as they are, and formulas are not', async () => {
  await writeTable({ y: ['+', '-', '+/-', '-5%', '-A1', '=1+1'] }, path('signs.csv'));
  expect(readFileSync(path('signs.csv'), 'utf8')).toBe("y\n+\n-\n+/-\n-5%\n'-A1\n'=1+1\n");
});

test('whole numbers in strings are reported, in a feature and in the target', async () => {
  const rows = rowsOf(120, (i) => ({ x: `${i % 25}`, zip: `0${i % 5}`, y: `${i % 30}` }));
  expect(warned(await fit(rows, tree), 'MOSTLY_NUMBERS')).toEqual([
    expect.stringMatching(/target "y".*30 classes/),
    expect.stringMatching(/"x" holds numbers as text/),
  ]);
});

test('a column that was empty in training is left out', async () => {
  const file = writeRows(
    path('empty.csv'),
    rowsOf(30, (i) => ({ x: i, remark: '', y: 3 * i + 0.25 })),
  );
  const model = await fit(file, { target: 'y', model: 'linear' });
  expect(warned(model, 'EMPTY_COLUMN')).toEqual([expect.stringContaining('"remark"')]);
  expect((await model.predict([{ x: 2, remark: 'broken' }]))[0]).toBeCloseTo(6.25, 4);
  expect((await readTable(file)).warnings).toEqual([]);
});

test("a reader's warnings outlast the rows without a target", async () => {
  const warning = { code: 'FROM_READER', message: 'Left out a row.' };
  const column = { name: 'y', type: 'number', values: Float64Array.of(0, 1, NaN) } as const;
  const { warnings } = await labelRows(
    { rows: 3, columns: [column], warnings: [warning] },
    { target: 'y' },
  );
  expect(warnings.map(({ code }) => code)).toEqual(['FROM_READER', 'MISSING_TARGET']);
});

test.skipIf(process.platform === 'win32')('a pipe is opened once', async () => {
  const pipe = path('pipe.csv');
  execFileSync('mkfifo', [pipe]);
  const [model] = await Promise.all([
    fit(pipe, tree),
    writeFile(pipe, `x,y\n${'0,01\n1,02\n'.repeat(9)}`),
  ]);
  expect(model.classes).toEqual(['01', '02']);
});

test('a folder that is read part by part keeps its labels, and gives the same warnings', async () => {
  mkdirSync(path('parts'));
  const rows = labelled(['01', '02'], 200).map((row) => ({
    ...row,
    remark: '',
  }));
  for (const part of ['a', 'b']) writeRows(path(`parts/${part}.csv`), rows);
  const { model } = await train(path('parts'), {
    executor: onPeers(2),
    target: 'y',
    models: ['logistic'],
  });
  expect(model.classes).toEqual(['01', '02']);
  expect(warned(model, 'EMPTY_COLUMN')).toHaveLength(1);
});

test('a model from parts reads new rows with their decimal mark', async () => {
  mkdirSync(path('german'));
  const lines = rowsOf(100, (i) => `${i * 20},5;${i * 20},5`);
  for (const part of ['a', 'b']) saved(`german/${part}.csv`, ['price;y', ...lines].join('\n'));
  const { model } = await train(path('german'), {
    executor: onPeers(2),
    target: 'y',
    models: ['linear'],
  });
  expect((await model.predict(saved('price.csv', 'price\n1.500\n')))[0]).toBeCloseTo(1500, 2);
});
