import { readFileSync, writeFileSync } from 'node:fs';
import { tableFromArrays } from 'apache-arrow';
import { describe, expect, test, vi } from 'vitest';
import { fit, loadModel, writeTable } from '../../src';
import { evaluatePartitioned } from '../../src/executors/spark/partitions/evaluate';
import { predictFolder } from '../../src/executors/spark/partitions/predict-folder';
import { loadPredictor } from '../../src/model/saved/load';
import { plainCluster } from '../support/cluster';
import { expectClose, failure, warningCodes } from '../support/expect';
import { ROOT, runCommand, scratchFolder } from '../support/files';

const at = scratchFolder();
let count = 0;
function file(lines, extension = 'csv') {
  const path = at(`${count++}.${extension}`);
  writeFileSync(path, `${lines.join('\n')}\n`);
  return path;
}
const json = (rows) => file([JSON.stringify(rows)], 'json');
const range = (length, make) => Array.from({ length }, (_, i) => make(i));
const linear = (data, more = {}) =>
  fit(data, { target: 'y', task: 'regression', model: 'linear', ...more });

async function heard(model, data, options = {}) {
  const warnings = [];
  const predictions = await model.predict(data, {
    ...options,
    onWarning: (one) => warnings.push(one),
  });
  return { predictions, warnings };
}

/** A tree that gives each category its place among `levels`. */
const placeOf = (levels) =>
  fit(
    range(40 * levels.length, (i) => ({ c: levels[i % levels.length], y: i % levels.length })),
    { target: 'y', task: 'regression', model: 'decision-tree' },
  );

describe('a model reads as it was trained', () => {
  const prices = () => linear(file(['price;y', ...range(30, (i) => `${100 * i},5;${100 * i},5`)]));

  test('a decimal comma', async () => {
    const model = await prices();
    const forms = [file(['price;k', '2.500;1']), json([{ price: '2.500' }]), { price: [2500] }];
    for (const data of forms) expectClose(await model.predict(data), [2500], 1e-3);
    expectClose(await model.predict([{ price: 2.5 }, { price: '2.500' }]), [2.5, 2500], 1e-3);
    const read = { decimal: '.' } as const;
    expectClose(await model.predict(file(['price,k', '2.500,1']), { read }), [2.5], 1e-3);
  });

  test('`types` lets words through, with a warning', async () => {
    const read = { types: { price: 'text' } } as const;
    const rows = [{ price: 2.125 }, { price: '2.125' }, { price: 'ask' }, { price: null }];
    const { predictions, warnings } = await heard(await prices(), rows, { read });
    expectClose(predictions, [2.125, 2125, predictions[3], predictions[3]], 1e-3);
    expect(warnings).toMatchObject([failure('UNREADABLE_VALUE', /1 of 4 rows.*"ask"/)]);
  });

  test('NA is a category only where it was one', async () => {
    const regions = await placeOf(['NA', 'EU', 'SA']);
    const path = file(['c,k', 'NA,1', 'Elsewhere,1', 'EU,1']);
    expect(await heard(regions, path)).toMatchObject({ predictions: [0, expect.anything(), 1] });
    const { warnings } = await heard(await placeOf(['na', 'EU']), file(['c,k', 'NA,1', 'EU,1']));
    expect(warnings).toEqual([]);
  });

  test('a numeric marker, in any form and beside the caller’s', async () => {
    const rows = range(30, (i) => (i === 0 ? { x: -1, y: 30 } : { x: i, y: 2 * i }));
    const model = await linear(rows, { read: { missing: ['-1'] } });
    const forms = [[{ x: -1 }], { x: ['-1.0'] }, tableFromArrays({ x: Float64Array.of(-1) })];
    for (const data of [...forms, json([{ x: -1 }]), file(['x,k', '-1,1'])]) {
      for (const read of [{}, { missing: ['none'] }])
        expectClose((await heard(model, data, { read })).predictions, [30], 1e-3);
    }
    expect(model.predictRow({ x: -1 }).prediction).toBeCloseTo(30, 3);
  });

  test('a number is a date only where its unit is known', async () => {
    const day = (i) => Date.UTC(2023, 0, 1 + i);
    const model = await linear(range(30, (i) => ({ d: new Date(day(i)), y: i })));
    for (const d of [40, 20230230, day(40) * 1000]) {
      await writeTable([{ d }], at('d.parquet'));
      for (const data of [
        [{ d }],
        json([{ d }]),
        at('d.parquet'),
        tableFromArrays({ d: Float64Array.of(d) }),
      ])
        await expect(model.predict(data)).rejects.toThrow(/expected a date/);
      expect(() => model.predictRow({ d })).toThrow(/unit is unknown/);
    }
    for (const d of [day(40), day(40) / 1000, 20230210, 202302100000])
      expectClose(await model.predict(json([{ d }])), [40], 1e-3);
    const read = { types: { d: 'number' } } as const;
    expectClose(await model.predict([{ d: 0 }], { read }), [-day(0) / 864e5], 1);
    const counted = await linear(
      range(30, (i) => ({ d: i, y: i })),
      { read: { types: { d: 'date' } } },
    );
    expectClose(await counted.predict([{ d: 7 }]), [7], 1e-3);
  });

  test('row objects: written cells, absent keys, keys in any case, and no rows', async () => {
    const lines = range(28, (i) => `${(i * 5) % 11}%,${i + 1}/03/2022,${((i * 5) % 11) + i}`);
    const model = await linear(file(['share,day,y', ...lines]));
    expect(model.predictRow({ share: '4%', day: '02/04/2022' })).toEqual({
      prediction: expect.closeTo(36, 3),
      probabilities: [],
    });
    const absent = await heard(model, [{ share: 4 }]);
    expect(absent.predictions).toEqual((await heard(model, [{ share: 4, day: null }])).predictions);
    expect(absent.warnings).toMatchObject([failure('MISSING_COLUMN', /"day"/)]);
    expect(model.predictRow({ share: 4 }).warnings).toEqual(absent.warnings);
    const mixed = [{ share: 1 }, { Share: 9 }, { SHARE: 5 }];
    expect((await heard(model, mixed)).predictions).toEqual(
      mixed.map((row) => model.predictRow(row).prediction),
    );
    expect(await heard(model, [])).toEqual({ predictions: [], warnings: [] });
    await expect(model.predict({ share: [4] })).rejects.toMatchObject(
      failure('COLUMN_NOT_FOUND', /"day"/),
    );
  });

  test('a column without values is left out', async () => {
    const model = await linear(file(['x,remark,y', ...range(12, (i) => `${i},,${3 * i}`)]));
    expect(warningCodes(model)).toEqual(['EMPTY_COLUMN']);
    expectClose(await model.predict(file(['x,remark', '5,urgent'])), [15], 1e-3);
  });
});

describe('categories', () => {
  test.each([
    [
      ['no', 'yes'],
      ['YES', ' yes ', true, 'Y', 1],
    ],
    [
      ['7B', '7'],
      ['7.0', '007', 7, '7,0'],
    ],
    [
      ['Old  Town', 'New York'],
      ['new york', 'New  York'],
    ],
    [
      ['unknown', 'True', 'False'],
      [true, 'yes'],
    ],
    [['2020-02-01', '2020-01-01'], [new Date('2020-01-01')]],
  ])('of %j, the second is also spelt %j', async (levels, cells) => {
    const model = await placeOf(levels);
    const rows = cells.map((c) => ({ c }));
    expect(await heard(model, rows)).toEqual({ predictions: rows.map(() => 1), warnings: [] });
    for (const row of rows)
      expect(model.predictRow(row)).toEqual({ prediction: 1, probabilities: [] });
  });

  test.each([
    [['1.1', '1.10'], '1.100'],
    [['F', 'M'], 'false'],
    [['N', 'S', 'Y'], 'no'],
    [['9007199254740993', 'x'], '9007199254740992'],
  ])('of %j, none is %j', async (levels, c) => {
    expect(warningCodes(await heard(await placeOf(levels), [{ c }]))).toEqual(['UNSEEN_CATEGORY']);
  });

  test('labels match classes in any form', async () => {
    const rows = range(40, (i) => ({ x: i % 2, y: ['01', '02'][i % 2] }));
    const model = await fit(rows, {
      target: 'y',
      model: 'decision-tree',
      read: { types: { y: 'text' } },
    });
    for (const data of [{ x: [0, 1], y: [1, 2] }, file(['x,y', '0,1', '1,02', '1,NA'])])
      expect(await model.evaluate(data)).toMatchObject({ rows: 2, metrics: { accuracy: 1 } });
  });

  test('a model of format 1 matches no other spelling, says so, and stays so when saved', async () => {
    const old = await loadModel(`${ROOT}/test/fixtures/saved/v1-linear-regression.foldrace`);
    await old.save(at('old'));
    for (const model of [old, await loadModel(at('old'))]) {
      const { predictions, warnings } = await heard(model, { a: [1, 1], colour: ['Green', null] });
      expect(predictions[0]).toBe(predictions[1]);
      expect(warnings).toMatchObject([failure('UNSEEN_CATEGORY', /"Green"/)]);
    }
  });
});

describe('warnings', () => {
  const expected = [failure('UNSEEN_CATEGORY', /"c".* 3 of 6 rows.*"p", "q"\.$/)];
  const table = {
    c: ['a', 'q', 'q', 'b', 'p', null],
    part: [1, 1, 2, 2, 3, 4],
    y: [0, 1, 0, 1, 0, 1],
  };

  test('are summed over the parts of a folder, in the library, the command and on Spark', async () => {
    const model = await placeOf(['a', 'b']);
    await writeTable(table, at('parts'), { partitionBy: 'part' });
    const warnings = [];
    await model.predictFile(at('parts'), at('out.csv'), { onWarning: (one) => warnings.push(one) });
    expect(warnings).toMatchObject(expected);
    expect((await model.evaluate(table, { bootstrap: 0 })).warnings).toEqual(warnings);
    await model.save(at('model'));
    const { stdout, stderr } = runCommand(['predict', at('model'), at('parts')]);
    expect(stderr).toBe(`warning: ${warnings[0].message}\n`);
    expect(stdout).toBe(readFileSync(at('out.csv'), 'utf8'));
    const predictor = await loadPredictor(at('model'));
    const onSpark = [];
    const onWarning = (one) => onSpark.push(one);
    await predictFolder(plainCluster().run, predictor, at('parts'), at('scored'), { onWarning });
    expect(onSpark).toEqual(warnings);
    expect(
      (await evaluatePartitioned(plainCluster(), predictor, at('parts'), {})).evaluation.warnings,
    ).toEqual(warnings);
  });

  test('go to the process once, unless the caller listens', async () => {
    const model = await placeOf(['a', 'b']);
    const emit = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    await heard(model, table);
    expect(emit).not.toHaveBeenCalled();
    await model.predict(table);
    await model.importance(table);
    expect(emit.mock.calls).toEqual([
      [expected[0].message, { type: 'FoldraceWarning', code: 'UNSEEN_CATEGORY' }],
    ]);
    emit.mockRestore();
  });
});

test('rows without any value are predicted, and counted', async () => {
  const rows = Array.from({ length: 20 }, (_, i) => ({ a: i, b: i % 3, y: i + 0.5 }));
  const model = await fit(rows, { target: 'y', model: 'linear' });
  const warnings = [];
  const given = [rows[0], { a: null, b: 1 }, { a: null, b: null }];
  expect(await model.predict(given, { onWarning: (each) => warnings.push(each) })).toHaveLength(3);
  expect(warnings).toEqual([
    { code: 'EMPTY_ROWS', message: expect.stringMatching(/^1 of 3 rows/) },
  ]);
});
