import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fit, loadModel } from '../../src';
import { writeAtomically } from '../../src/core/files/atomic';
import { failure, outputs } from '../support/expect';
import { scratchFolder } from '../support/files';
import { LEARNER_TASKS, settingsFor, someValues } from '../support/learners';
import { mixedRows } from '../support/tables';
import { groupedModel, oddRows } from './support';

const scratch = scratchFolder();

/** Saves and loads a model, and checks that nothing can tell the two apart. */
async function expectRoundTrip(model, rows) {
  await model.save(scratch('first'));
  const loaded = await loadModel(scratch('first'));
  expect(loaded).toStrictEqual(model);
  expect(await outputs(loaded, rows)).toStrictEqual(await outputs(model, rows));
  expect(await loaded.predict(rows)).toStrictEqual(await model.predict(rows));
  await loaded.save(scratch('second'));
  expect(readFileSync(scratch('second')).equals(readFileSync(scratch('first')))).toBe(true);
  return loaded;
}

describe.each(LEARNER_TASKS)('$model, $task', ({ model, task, learner }) => {
  const rows = mixedRows(task, 200);
  const fresh = oddRows(task);

  test('comes back with the same bits', async () => {
    const fitted = await fit(rows, { target: 'y', model });
    const loaded = await expectRoundTrip(fitted, fresh);
    if (model.endsWith('svm'))
      expect(await loaded.decisionValues(fresh)).toStrictEqual(await fitted.decisionValues(fresh));
  });

  test('comes back under other settings', async () => {
    for (const setting of settingsFor(learner, task)) {
      const spec = { model, [setting.name]: someValues(setting)[1] };
      await expectRoundTrip(await fit(rows, { target: 'y', model: spec }), fresh);
    }
  });

  test('comes back from constant, empty, huge and infinite columns', async () => {
    const extreme = rows.map((row, i) => ({
      ...row,
      count: [Infinity, -Infinity, 1e90, -1e90, 0][row.count],
      same: 7,
      empty: null,
      weight: row.y === 'middle' ? 0 : 1 + (i % 3),
    }));
    await expectRoundTrip(await fit(extreme, { target: 'y', weight: 'weight', model }), extreme);
  });
});

test.each([
  [false, true],
  [0, 1],
  ['0', '1'],
  ['\ud800', 'é"'],
])('the labels %j and %j keep their type', async (no, yes) => {
  const rows = mixedRows('binary').map((row) => ({ ...row, y: row.y === 'yes' ? yes : no }));
  const loaded = await expectRoundTrip(await fit(rows, { target: 'y', model: 'logistic' }), rows);
  expect(new Set(loaded.classes)).toEqual(new Set([no, yes]));
});

test('a column named __proto__ stays data', async () => {
  const rows = mixedRows('binary').map(({ a, y }) => ({ ['__proto__']: a, y }));
  const loaded = await expectRoundTrip(await fit(rows, { target: 'y', model: 'logistic' }), rows);
  expect(Object.keys(loaded.coefficients)).toEqual(['__proto__']);
});

test('groups keep their labels, thresholds and one-class parts', async () => {
  const { model, rows } = await groupedModel();
  const loaded = await expectRoundTrip(model, rows);
  expect(loaded.groups.map(({ group, model }) => [group, model.threshold])).toEqual([
    [1, 0.2],
    [Infinity, Infinity],
    [null, null],
  ]);
});

test('loads from bytes, which the caller may reuse at once', async () => {
  const { model } = await groupedModel();
  await model.save(scratch('bytes'));
  const bytes = new Uint8Array([0, ...readFileSync(scratch('bytes'))]).subarray(1);
  const loading = loadModel(bytes);
  bytes.fill(0);
  expect(await loading).toStrictEqual(model);
});

test('a failed write leaves the earlier file, and nothing else', async () => {
  mkdirSync(scratch('folder/taken'), { recursive: true });
  writeFileSync(scratch('folder/kept'), 'earlier');
  const broken = writeAtomically(scratch('folder/kept'), async (file) => {
    await file.writeFile('half');
    throw new Error('disk full');
  });
  await expect(broken).rejects.toThrow('disk full');
  const { model } = await groupedModel();
  for (const name of ['folder/taken', 'folder/absent/model'])
    await expect(model.save(scratch(name))).rejects.toMatchObject(failure('IO_ERROR', name));
  expect(readFileSync(scratch('folder/kept'), 'utf8')).toBe('earlier');
  expect(readdirSync(scratch('folder')).sort()).toEqual(['kept', 'taken']);
});

test('says why there is nothing to read', async () => {
  await expect(loadModel(scratch('absent'))).rejects.toMatchObject(failure('IO_ERROR', /absent/));
  await expect(loadModel(scratch('.'))).rejects.toMatchObject(failure('IO_ERROR', /a folder/));
  await expect(loadModel(7)).rejects.toMatchObject(failure('INVALID_OPTION', /path, or its bytes/));
});
