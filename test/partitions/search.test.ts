import { readFileSync } from 'node:fs';
import { beforeAll, expect, test, vi } from 'vitest';
import { compare, fit, train } from '../../src';
import { onPeers, workers } from '../support/cluster';
import { expectClose, failure, outputs, warningCodes } from '../support/expect';
import { scratchFolder } from '../support/files';
import { mixedRows, richRows, TASKS } from '../support/tables';
import { writeParts } from './support';

vi.mock('../../src/executors/spark/with-cluster', async () => ({
  withCluster: (await import('../support/cluster')).withPlainCluster,
}));

const scratch = scratchFolder();
const executor = onPeers(3);
const byBranch = { method: 'group-kfold', column: 'branch', count: 3 };
const rowsOf = (task) =>
  mixedRows(task, 900).map((row, index) => ({
    ...row,
    note: `n${index}`,
    branch: (index * index) % 23,
    day: Math.floor(index / 7),
    w: index % 9 ? 1 + (index % 3) : 0,
    y: index === 5 ? null : row.y,
  }));
const features = ['a', 'b', 'count', 'colour'];
const binary = scratch('binary');
const timeless = ({ results }) => results.map(({ seconds: _, ...result }) => result);

beforeAll(async () => {
  for (const task of TASKS) await writeParts(scratch(task), rowsOf(task), 3);
});

function expectSameScores(found, local, tolerance) {
  for (const { model, params, metrics } of local.results) {
    const own = found.results.find(
      (each) => JSON.stringify([each.model, each.params]) === JSON.stringify([model, params]),
    );
    // An undefined score must be so on both sides.
    const defined = ({ folds }) => folds.map((score) => (Number.isNaN(score) ? 1e9 : score));
    for (const name of Object.keys(metrics))
      expectClose(defined(own.metrics[name]), defined(metrics[name]), tolerance);
  }
}

const encodings = [{}, { scale: 'minmax', impute: 'mean' }, { scale: 'none', impute: 'zero' }];
const vary = (model, ...list) =>
  list.flatMap((own) => encodings.map((each) => ({ model, ...own, ...each })));
const classifiers = [
  'baseline',
  ...vary('naive-bayes', {}),
  ...vary('lda', {}, { shrinkage: 0.2, classWeight: 'balanced' }),
  ...vary('logistic', {}, { l1Ratio: 0.5 }, { intercept: false }),
];
const regressors = [
  'baseline',
  ...vary('linear', {}, { intercept: false }),
  ...vary('elastic-net', { alpha: 0.05 }, { alpha: 0.05, intercept: false }),
];

test.each(TASKS)('%s: on folds by group, every score is the local one', async (task) => {
  const boosters = [
    { model: 'gradient-boosting', trees: [5, 12], leaves: 8 },
    { model: 'gradient-boosting', trees: 30, learningRate: 0.5, earlyStopping: true, patience: 2 },
  ];
  const models = [...(task === 'regression' ? regressors : classifiers), ...boosters];
  const options = { target: 'y', features, weight: 'w', splits: byBranch, models, derive: false };
  const found = await compare(scratch(task), { ...options, executor });
  const local = await compare(scratch(task), options);
  expect(found).toMatchObject({
    rows: 899,
    splits: local.splits,
    classes: local.classes,
    positive: local.positive,
  });
  expectSameScores(found, local, 1e-4);
});

test('so they are on folds by time, at a tuned threshold, with the same holdout and warnings', async () => {
  const options = {
    target: 'y',
    models: ['lda', 'naive-bayes'],
    holdout: { time: 'day' },
    metric: 'f1',
    threshold: 'f1',
    derive: false,
  };
  const [found, local] = [
    await train(binary, { ...options, executor }),
    await train(binary, options),
  ];
  expect(found.parts).toEqual(local.parts);
  expectSameScores(found.comparison, local.comparison, 1e-9);
  expect(found.threshold).toBeCloseTo(local.threshold, 9);
  expectClose(Object.values(found.holdout.metrics), Object.values(local.holdout.metrics), 1e-9);
  expect(warningCodes(found.comparison)).toEqual(['MISSING_TARGET', 'IDENTIFIER_COLUMN']);
  expect(found.comparison.warnings).toEqual(local.comparison.warnings);
});

test.each([
  'youden',
  { objective: 'cost', falsePositive: 1, falseNegative: 4 },
  { objective: 'recall', minPrecision: 0.9 },
  { objective: 'precision', minRecall: 1 },
])('the threshold for %j on a validation part is the local one', async (threshold) => {
  const options = {
    target: 'y',
    features,
    weight: 'w',
    models: ['lda'],
    splits: byBranch,
    validation: 0.3,
    threshold,
    derive: false,
  };
  const [found, local] = [
    await train(binary, { ...options, executor }),
    await train(binary, options),
  ];
  expect(found.parts).toEqual(local.parts);
  expect(found.threshold).toBeCloseTo(local.threshold, 9);
});

test.each([
  [
    'binary',
    {
      model: 'gradient-boosting',
      trees: 12,
      rowFraction: 0.7,
      earlyStopping: true,
      classWeight: 'balanced',
    },
  ],
  ['multiclass', { model: 'random-forest', trees: 9 }],
  ['regression', { model: 'gradient-boosting', trees: 12, logTarget: true, bins: 510 }],
])('%s, %j: the same bits for 1, 2 and 7 parts and peers', async (task, model) => {
  const rich = richRows(task, 500);
  const rows = [...rich, ...rich.slice(0, 9), ...rich.slice(0, 3)];
  const found = [];
  for (const count of [1, 2, 7]) {
    const folder = await writeParts(scratch(`${task}-${count}`), rows, count, 'parquet');
    const trained = await train(folder, {
      target: 'y',
      models: [model],
      splits: { method: 'kfold', count: 2 },
      executor: onPeers(count),
    });
    await trained.model.save(`${folder}.foldrace`);
    found.push(readFileSync(`${folder}.foldrace`));
    expect(trained.model.treatments.flatMap(({ derived }) => derived)).toEqual(
      expect.arrayContaining(['calendar', 'target-means', 'text']),
    );
  }
  expect(found[1].equals(found[0]) && found[2].equals(found[0])).toBe(true);
});

test('a booster packs its cells by the rows of all peers, and so is the local one', async () => {
  const rows = mixedRows('binary', 70_000).map(({ a, count, y }, index) => ({
    a: Math.round(2 * Math.tanh(a)),
    count,
    y,
    branch: index % 3,
  }));
  const folder = await writeParts(scratch('long'), rows, 3);
  const models = [{ model: 'gradient-boosting', trees: 5 }];
  const options = { target: 'y', derive: false, holdout: 0, splits: byBranch, models };
  const found = await train(folder, { ...options, executor });
  const local = await train(folder, options);
  const some = rows.slice(0, 500);
  expect(await outputs(found.model, some)).toEqual(await outputs(local.model, some));
});

test('forests score as they do here', async () => {
  const models = [{ model: 'random-forest', trees: [20, 60], maxDepth: [3, 12] }, 'extra-trees'];
  const options = { target: 'y', features, splits: byBranch, models };
  const found = await compare(scratch('regression'), { ...options, executor });
  for (const { model, params, metrics } of (await compare(scratch('regression'), options))
    .results) {
    const own = found.results.find(
      (each) => each.model === model && JSON.stringify(each.params) === JSON.stringify(params),
    );
    expect(Math.abs(own.metrics.r2.mean - metrics.r2.mean)).toBeLessThan(0.015);
  }
});

test('a worker that is killed in mid-run changes nothing', async () => {
  const options = {
    target: 'y',
    models: [{ model: 'gradient-boosting', trees: [10, 20] }, 'lda'],
    executor,
  };
  let killed = 0;
  const onProgress = ({ done }) => {
    if (done >= 4 && killed++ === 0) [...workers][1].kill('SIGKILL');
  };
  expect(timeless(await compare(binary, { ...options, onProgress }))).toEqual(
    timeless(await compare(binary, options)),
  );
  expect(killed).toBeGreaterThan(0);
});

test('by group, each model is the local one of its rows', async () => {
  const { groups, model } = await train(scratch('regression'), {
    target: 'y',
    features: ['a', 'b'],
    by: 'colour',
    models: ['linear'],
    holdout: 0,
    executor,
  });
  expect(groups.map(({ group }) => group)).toEqual(['blue', 'green', 'grey', 'red', null]);
  const own = rowsOf('regression').filter(({ colour }) => colour === 'red');
  const local = await fit(own, { target: 'y', features: ['a', 'b'], model: 'linear' });
  expectClose(await outputs(model, own), await outputs(local, own), 1e-8);
});

test('a time limit keeps what has finished, and a checkpoint resumes on other peers', async () => {
  const endless = { model: 'gradient-boosting', trees: 1e6 };
  const limited = await compare(binary, {
    target: 'y',
    models: [endless, 'lda'],
    timeLimit: 5,
    executor: onPeers(2),
  });
  expect(limited.results.map(({ status }) => status)).toEqual(['ok', 'timed-out']);

  const options = { target: 'y', models: ['lda', 'baseline'], checkpoint: scratch('log') };
  const first = await compare(binary, { ...options, executor });
  const done = [];
  const resumed = await compare(binary, {
    ...options,
    executor: onPeers(1),
    onProgress: (progress) => done.push(progress.done),
  });
  expect(done).toEqual([10]);
  expect(resumed.results).toEqual(first.results);
  await expect(compare(scratch('multiclass'), { ...options, executor })).rejects.toMatchObject(
    failure('INVALID_CHECKPOINT', /other data/),
  );
});

test('a race drops the baseline, and an effort keeps to what can run', async () => {
  const raced = await compare(binary, {
    target: 'y',
    models: ['lda', 'logistic', 'baseline'],
    race: true,
    executor,
  });
  expect(raced.results.at(-1)).toMatchObject({ model: 'baseline', status: 'dropped' });
  const splits = { method: 'kfold', count: 2 };
  const { results } = await compare(binary, {
    target: 'y',
    features,
    effort: 'good',
    splits,
    executor: onPeers(1),
  });
  expect(new Set(results.map(({ model }) => model))).toEqual(
    new Set(['baseline', 'gradient-boosting', 'logistic', 'lda', 'extra-trees', 'random-forest']),
  );
});

test('workers without rows take part all the same, and a candidate fails alone', async () => {
  const folder = await writeParts(
    scratch('tiny'),
    Array.from({ length: 60 }, (_, row) => ({ x: row % 2, y: 0.5 + (row % 2) })),
    2,
  );
  const models = [
    'linear',
    'random-forest',
    { model: 'gradient-boosting', trees: 60, minLeaf: 2 },
    { model: 'gradient-boosting', loss: 'absolute' },
  ];
  const { results } = await compare(folder, {
    target: 'y',
    models,
    metric: 'rmse',
    executor: onPeers(5),
  });
  for (const { metrics } of results.slice(0, 3)) expect(metrics.rmse.mean).toBeLessThan(0.01);
  expect(results[3].error).toMatch(/squared and poisson work/);
});

test.each([
  [{ models: ['mlp'] }, /mlp cannot be fitted.*These can: linear.*gradient-boosting/],
  [{ ensemble: true }, /`ensemble` cannot be used/],
  [{ splits: 'shuffle' }, /`kfold`/],
  [{ splits: 'time-series' }, /with a `column`/],
  [{ holdout: { time: 'day' }, splits: byBranch }, /different columns/],
])('refuses %j, and says what works', async (options, pattern) => {
  await expect(train(binary, { target: 'y', executor, ...options })).rejects.toMatchObject(
    failure('INVALID_OPTION', pattern),
  );
});

test('a URL without Spark is refused', async () => {
  await expect(compare('table:sales', { target: 'y' })).rejects.toMatchObject(
    failure('INVALID_OPTION', /Only Spark reads table:sales/),
  );
});
