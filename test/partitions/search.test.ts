import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { compare, fit, train } from '../../src';
import { onPeers, workers } from '../support/cluster';
import { expectClose, failure, outputs, warningCodes } from '../support/expect';
import { scratchFolder } from '../support/files';
import { generator, mixedRows, richRows, TASKS } from '../support/tables';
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
  // The resamples draw the same blocks of time.
  expect(found.holdout).toMatchObject({ bootstrap: 1000, resampled: 'blocks of time' });
  const ends = ({ holdout }) => Object.values(holdout.intervals).flat();
  expectClose(ends(found), ends(local), 1e-9);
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
      leaves: 6,
      rowFraction: 0.7,
      earlyStopping: true,
      classWeight: 'balanced',
    },
  ],
  ['multiclass', { model: 'random-forest', trees: 9 }],
  ['regression', { model: 'gradient-boosting', trees: 12, leaves: 6, logTarget: true, bins: 510 }],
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

test('a booster rounds its cells by the rows of all peers, and so is the local one', async () => {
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
    models: [{ model: 'gradient-boosting', trees: [10, 20], leaves: 4 }, 'lda'],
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

test('a race drops the baseline', async () => {
  const raced = await compare(binary, {
    target: 'y',
    models: ['lda', 'logistic', 'baseline'],
    race: true,
    executor,
  });
  expect(raced.results.at(-1)).toMatchObject({ model: 'baseline', status: 'dropped' });
});

const rmse = (predicted, rows) =>
  Math.sqrt(rows.reduce((sum, { y }, at) => sum + (y - predicted[at]) ** 2, 0) / rows.length);

test('by default, train gives an ensemble within 1% of the local error', async () => {
  const { uniform } = generator(3);
  const draw = () => {
    const [a, b] = [uniform(), uniform()];
    return { a, b, y: Math.sin(5 * a) + 2 * a * b + (b > 0.6 ? 0.5 : 0) + 3 * uniform() };
  };
  const [rows, fresh] = [1200, 20_000].map((length) => Array.from({ length }, draw));
  const folder = await writeParts(scratch('default'), rows, 4);
  const found = await train(folder, { target: 'y', executor: onPeers(1) });
  const local = await train(folder, { target: 'y' });
  expect(found.comparison.splits.method).toBe('hashed-kfold');
  expect(found.model.model).toBe('ensemble');
  const tried = ({ comparison }) => new Set(comparison.results.map(({ model }) => model));
  expect(tried(found)).toEqual(tried(local));
  const errorOf = async ({ model }) => rmse(await model.predict(fresh), fresh);
  expect(await errorOf(found)).toBeLessThan(1.01 * (await errorOf(local)));
});

test('on several peers, a network and an ensemble score as they do here', async () => {
  const models = ['lda', { model: 'gradient-boosting', trees: 5 }];
  const options = { target: 'y', features, splits: byBranch, derive: false, threshold: 'f1' };
  const network = await train(binary, { ...options, models: ['mlp'], executor });
  expect(network.holdout.metrics.auc).toBeCloseTo(
    (await train(binary, { ...options, models: ['mlp'] })).holdout.metrics.auc,
    1,
  );
  const exact = { ...options, models, ensemble: true };
  const [found, local] = [await train(binary, { ...exact, executor }), await train(binary, exact)];
  expect(found.model.model).toBe('ensemble');
  expect(found.model.params).toEqual(local.model.params);
  expectSameScores(found.comparison, local.comparison, 1e-9);
  expectClose(
    await outputs(found.model, rowsOf('binary')),
    await outputs(local.model, rowsOf('binary')),
    1e-9,
  );
  const { params } = found.model;
  const named = {
    target: 'y',
    features,
    splits: byBranch,
    derive: false,
    models: [{ model: 'ensemble', ...params }],
  };
  expectSameScores(
    await compare(binary, { ...named, executor }),
    await compare(binary, named),
    1e-9,
  );
});

describe('where the sample has a tenth of the rows', () => {
  const { uniform } = generator(5);
  const rareOnes = Array.from({ length: 12 }, (_, at) => `rare ${at}`);
  // A long cell makes the sample small. Each rare kind has 8 rows, so about half miss an even sample.
  const rows = Array.from({ length: 20_000 }, (_, row) => {
    const [x, isRare] = [uniform(), row < 96];
    const kind = isRare ? rareOnes[row % 12] : 'abc'[row % 3];
    const y = x + Math.sin(9 * x) + (isRare ? 5 + (row % 12) : 0) + uniform();
    return { x, kind, branch: row % 7, padding: '-'.repeat(4000) + (row % 2), y };
  });
  const folder = scratch('sampled');
  beforeAll(() => writeParts(folder, rows, 2, 'parquet'));

  test('a category that the sample lacks is learnt', async () => {
    const { model } = await train(folder, { target: 'y', models: ['linear'], executor });
    const predicted = await model.predict(rareOnes.map((kind) => ({ ...rows[100], kind })));
    const [usual] = await model.predict([rows[100]]);
    for (const [at, value] of predicted.entries())
      expect(Math.abs(value - usual - 5 - at)).toBeLessThan(1);
  });

  test('the ensemble, the intervals and the report come from it, and scores from all rows', async () => {
    const models = [
      'linear',
      { model: 'gradient-boosting', trees: 8, leaves: 4, learningRate: 0.5 },
    ];
    const report = scratch('sampled.html');
    const options = {
      target: 'y',
      models,
      ensemble: true,
      metric: 'mae',
      ignore: ['kind', 'branch'],
      keepOutliers: true,
    };
    const byFolds = { ...options, ignore: ['kind'], splits: byBranch };
    const ensembleOf = ({ results }) =>
      results.find(({ model }) => model === 'ensemble').metrics.mae.mean;
    const ratio =
      ensembleOf(await compare(folder, { ...byFolds, executor })) /
      ensembleOf(await compare(folder, byFolds));
    expect(Math.abs(ratio - 1)).toBeLessThan(0.01);

    const plain = {
      target: 'y',
      models: ['rbf-network'],
      features: ['x', 'kind', 'padding'],
      keepOutliers: true,
    };
    const { holdout, comparison } = await train(folder, { ...plain, executor, report });
    expect(warningCodes(comparison)).toContain('FITTED_ON_SAMPLE');
    expect(holdout.rows).toBeGreaterThan(3800);
    const width = ({ intervals: { mae } }) => mae[1] - mae[0];
    const local = await train(folder, plain);
    expect(width(holdout) / width(local.holdout)).toBeGreaterThan(0.6);
    expect(width(holdout) / width(local.holdout)).toBeLessThan(1.6);
    expect(readFileSync(report, 'utf8')).toMatch(/are of a sample of/);
  });
});

test('a small folder is broadcast unasked, and gives the local bits', async () => {
  const options = { target: 'y', models: ['lda', 'knn'], predictions: true };
  const found = await compare(binary, { ...options, executor: { ...executor, load: undefined } });
  expect(timeless(found)).toEqual(timeless(await compare(binary, options)));
});

test('the warning about copies names no option that is refused', async () => {
  const rows = mixedRows('binary', 200);
  const folder = await writeParts(scratch('copies'), [...rows, ...rows, ...rows], 2);
  const { warnings } = await compare(folder, {
    target: 'y',
    models: ['lda'],
    executor: onPeers(1),
  });
  expect(warnings).toEqual([
    { code: 'DUPLICATE_ROWS', message: expect.stringMatching(/too, remove the copies/) },
  ]);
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
    { model: 'gradient-boosting', trees: 10, learningRate: 0.5, minLeaf: 2 },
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
  [{ keepCopiesTogether: true }, /`keepCopiesTogether` cannot be used/],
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
