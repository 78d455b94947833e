// Rows that hold one class, in a group or in a split, give a constant model for any candidate.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compare, loadModel, train } from '../../src';
import { scratchFolder } from '../support/files';
import { mixedRows, range } from '../support/tables';

const scratch = scratchFolder();
const ensemble = { model: 'ensemble', members: [{ spec: 'logistic' }, { spec: 'lda' }] };

test('a group with one class gets a model, like every other', async () => {
  const rows = mixedRows('binary', 180).map((row, i) =>
    i % 3 ? { ...row, site: 'east' } : { ...row, site: 'west', y: 'no' },
  );
  const { model } = await train(rows, { target: 'y', by: 'site', models: [ensemble] });
  await model.save(scratch('sites.foldrace'));
  const loaded = await loadModel(scratch('sites.foldrace'));
  const likely = { ...rows[0], a: 4 };
  expect(loaded.predictRow({ ...likely, site: 'west' }).probabilities).toEqual([1, 0]);
  expect(loaded.predictRow({ ...likely, site: 'east' }).prediction).toBe('yes');
});

test('an ensemble is scored on a split whose training rows hold one class', async () => {
  const rows = mixedRows('binary', 100).map((row, i) => (i < 50 ? { ...row, y: 'no' } : row));
  const { results } = await compare(rows, {
    target: 'y',
    models: [ensemble],
    metric: 'accuracy',
    splits: [{ train: range(0, 50), test: range(50, 100) }],
  });
  const negatives = rows.slice(50).filter(({ y }) => y === 'no').length;
  expect(results[0].metrics.accuracy.mean).toBeCloseTo(negatives / 50, 12);
});

test('a first period without the positive class still gives the model and the report', async () => {
  const rows = mixedRows('binary', 300).map((row, t) => ({ ...row, t, y: t < 90 ? 'no' : row.y }));
  const { model } = await train(rows, {
    target: 'y',
    models: [ensemble],
    splits: { method: 'time-series', column: 't' },
    report: scratch('report.html'),
  });
  expect(model.predictRow({ ...rows[299], a: 4 }).prediction).toBe('yes');
  expect(existsSync(scratch('report.html'))).toBe(true);
});
