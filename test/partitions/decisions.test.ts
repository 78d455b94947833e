// What follows a search, over partitions: intervals, metrics on request, top rows, drift and refit.

import { mkdirSync, readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { forecast, train } from '../../src';
import { SALES, salesRows } from '../forecast/support';
import { onPeers } from '../support/cluster';
import { scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

vi.mock('../../src/executors/spark/with-cluster', async () => ({
  withCluster: (await import('../support/cluster')).withPlainCluster,
}));

const scratch = scratchFolder();
const folder = scratch('parts');
mkdirSync(folder);
for (const part of [1, 2, 3]) {
  const rows = mixedRows('regression', 700, part).map((row) => ({ ...row, high: row.y > 1 }));
  writeRows(`${folder}/part-${part}.csv`, rows);
}
const executor = onPeers(2);
const models = [{ model: 'gradient-boosting', trees: 40 }];
const training = await train(folder, {
  target: ['y', 'high'],
  models,
  executor,
  perTarget: { y: { metric: 'wape' } },
});
const model = training.model.models.y;

test('a model from partitions has intervals, and the metric that was asked for', async () => {
  const { coverage, metrics } = await model.evaluate(mixedRows('regression', 3000, 9), {
    bootstrap: 0,
  });
  expect(Math.abs(coverage.find(({ level }) => level === 0.9).covered - 0.9)).toBeLessThan(0.04);
  expect(training.targets.y.holdout.metrics.wape).toBeCloseTo(metrics.wape, 1);
  expect(model.features).not.toContain('high');
});

test('evaluate by group, and drift, give what they give in one process', async () => {
  const [spread, local] = [
    await model.evaluate(folder, { by: 'colour', executor }),
    await model.evaluate(folder, { by: 'colour', bootstrap: 0 }),
  ];
  expect(spread.groups).toEqual(local.groups);
  expect(spread.metrics.wape).toBe(local.metrics.wape);
  expect((await model.drift(folder, { executor })).columns).toEqual(
    (await model.drift(folder)).columns,
  );
});

test('the top rows are those of the whole table', async () => {
  const options = { top: 5, explain: 2, interval: 0.9, keep: ['a'] };
  await model.predictFile(folder, scratch('spread.csv'), { ...options, executor });
  await model.predictFile(folder, scratch('local.csv'), options);
  expect(readFileSync(scratch('spread.csv'), 'utf8')).toBe(
    readFileSync(scratch('local.csv'), 'utf8'),
  );
});

test('refit gives the model that train does', async () => {
  const rows = mixedRows('regression', 20, 9);
  const { model: expected } = await train(folder, {
    target: 'y',
    ignore: ['high'],
    models,
    executor,
    holdout: 0,
  });
  expect(await (await model.refit(folder, { executor })).predictInterval(rows)).toEqual(
    await expected.predictInterval(rows),
  );
});

test("a forecast's models are raced by the tasks, with the same result", async () => {
  const options = { ...SALES, models: ['theta', 'gradient-boosting'] };
  const [spread, local] = [
    await forecast(salesRows(), { ...options, executor }),
    await forecast(salesRows(), options),
  ];
  expect(spread.results).toEqual(local.results);
  expect(spread.rows).toEqual(local.rows);
});
