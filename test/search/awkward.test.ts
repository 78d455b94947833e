import { describe, expect, test } from 'vitest';
import { compare, fit, logLoss } from '../../src';
import { failure, outputs, warningCodes } from '../support/expect';
import { generator, mixedRows, range } from '../support/tables';

const rows = mixedRows('binary');
const quick = { target: 'y', models: ['decision-tree'] };
const withColumn = (name, valueAt, base = rows) =>
  base.map((row, index) => ({ ...row, [name]: valueAt(row, index) }));
const warned = (code, pattern) => expect.arrayContaining([failure(code, pattern)]);

describe('rare classes', () => {
  test('a test fold with one class has no AUC, and the mean says so', async () => {
    const negatives = range(0, 100).filter((row) => rows[row].y === 'no');
    const splits = [negatives, range(0, 100)].map((tested) => ({
      train: range(100, 300),
      test: tested,
    }));
    const comparison = await compare(rows, { ...quick, splits });
    const { auc } = comparison.results[0].metrics;
    expect(auc).toEqual({ mean: auc.folds[1], std: 0, count: 1, folds: [NaN, expect.any(Number)] });
    expect(comparison.warnings).toEqual(warned('UNDEFINED_SCORE', /1 of 2 splits/));
    expect(String(comparison)).toContain('(1 of 2)');
    expect(JSON.parse(JSON.stringify(comparison)).results[0].metrics.auc.folds[0]).toBeNull();
  });

  test('a class with one row is named, and keeps its place in every fold', async () => {
    const data = withColumn('y', (row, index) => (index === 0 ? 'odd' : row.y));
    const { classes, warnings, results } = await compare(data, { target: 'y', predictions: true });
    expect(classes).toEqual(['no', 'odd', 'yes']);
    expect(warnings).toEqual(warned('RARE_CLASS', /"odd"/));
    for (const { predictions, metrics } of results) {
      expect(predictions.values.length).toBe(3 * data.length);
      expect(predictions.values[3 * predictions.rows.indexOf(0) + 1]).toBe(0);
      expect(metrics.logLoss.count).toBe(5);
    }
  });
});

describe('the target', () => {
  test.each([
    ['no', 'yes', 'yes'],
    [false, true, true],
    [-1, 1, 1],
    [2, 1, 1],
    ['stay', 'leave', 'leave'],
  ])('labels %j and %j come back as they are', async (common, rare, positive) => {
    const data = withColumn('y', ({ y }) => (y === 'yes' ? rare : common));
    const model = await fit(data, { target: 'y', model: 'decision-tree' });
    expect(model.positive).toBe(positive);
    expect(await model.predict(data)).toEqual(data.map(({ y }) => y));
    expect(String(await compare(data, quick))).toContain(
      `positive class ${JSON.stringify(positive)}`,
    );
  });

  test('the positive class can be set', async () => {
    const recall = async (positive) =>
      (await compare(rows, { target: 'y', models: ['baseline'], positive })).results[0].metrics
        .recall.mean;
    expect([await recall('yes'), await recall('no')]).toEqual([0, 1]);
  });

  test('a few integers are classes, unless the task, metric or model says otherwise', async () => {
    const taskOf = async (options) =>
      (await compare(rows, { ...quick, target: 'count', ...options })).task;
    expect(await taskOf({})).toBe('classification');
    expect(await taskOf({ task: 'regression' })).toBe('regression');
    expect(await taskOf({ metric: 'rmse' })).toBe('regression');
    expect(String(await compare(rows, { ...quick, target: 'a' }))).toContain('regression');
  });

  test('rows without one are left out and counted', async () => {
    const comparison = await compare(
      withColumn('y', (row, index) => (index < 7 ? null : row.y)),
      quick,
    );
    expect(comparison).toMatchObject({ rows: 293, warnings: warned('MISSING_TARGET', /7 rows/) });
  });

  test.each([
    [withColumn('y', () => 'same'), 'y', 'INVALID_DATA', /"same" in every row/],
    [withColumn('y', () => 0.5), 'y', 'INVALID_DATA', /0.5 in every row/],
    [withColumn('y', ({ a }, row) => (row === 4 ? Infinity : a)), 'y', 'INVALID_DATA', /infinite/],
    [rows, 'color', 'COLUMN_NOT_FOUND', /Did you mean "colour"/],
  ])(
    'a constant, infinite or misspelt one is refused (%#)',
    async (data, target, code, pattern) => {
      await expect(compare(data, { target })).rejects.toMatchObject(failure(code, pattern));
    },
  );
});

describe('failures', () => {
  const huge = withColumn('a', ({ a }) => a * 1e200);
  const doomed = { model: 'logistic', scale: 'none' };

  test('a failed candidate stays on the leaderboard, last, with its cause', async () => {
    const comparison = await compare(huge, { target: 'y', models: [doomed, 'baseline'] });
    expect(comparison.results[1]).toMatchObject({
      status: 'failed',
      error: expect.stringMatching(/1e100/),
      metrics: { auc: { mean: NaN } },
    });
    expect(String(comparison)).toMatch(/logistic scale=none failed: .*1e100/);
  });

  test('the call fails when all do', async () => {
    await expect(compare(huge, { target: 'y', models: [doomed] })).rejects.toMatchObject(
      failure('FIT_FAILED', /1e100/),
    );
  });

  test('a grid of a million candidates is refused', async () => {
    const hundred = range(2, 102);
    const models = [
      { model: 'gradient-boosting', trees: hundred, leaves: hundred, minLeaf: hundred },
    ];
    await expect(compare(rows, { target: 'y', models })).rejects.toMatchObject(
      failure('LIMIT_EXCEEDED', /1,000,000.*100,000/),
    );
  });

  test('a job that cannot fit in memory is refused', async () => {
    const x = Float64Array.from(range(0, 200_000));
    const options = {
      target: 'y',
      task: 'classification',
      models: [{ model: 'decision-tree', minLeaf: range(1, 5001) }],
      predictions: true,
    };
    await expect(compare({ x, y: x.map((value) => value % 500) }, options)).rejects.toMatchObject(
      failure('LIMIT_EXCEEDED', /GB of memory; the limit/),
    );
  });
});

describe('weights', () => {
  const weighted = withColumn('w', ({ y }, row) => (y === 'yes' ? 4 : 1) * (row % 3));

  test('apply to fitting and to scoring', async () => {
    const splits = [{ train: range(0, 200), test: range(200, 300) }];
    const comparison = await compare(weighted, {
      target: 'y',
      weight: 'w',
      models: ['baseline'],
      splits,
    });
    const total = (some) => some.reduce((sum, { w }) => sum + w, 0);
    const [train, tested] = [weighted.slice(0, 200), weighted.slice(200)];
    const share = total(train.filter(({ y }) => y === 'yes')) / total(train);
    const expected = logLoss(
      tested.map(({ y }) => y),
      tested.map(() => share),
      { weights: tested.map(({ w }) => w) },
    );
    expect(comparison.results[0].metrics.logLoss.mean).toBeCloseTo(expected, 12);
    expect(comparison.features).not.toContain('w');
  });

  test.each([-1, NaN, Infinity])('%d is refused with its row', async (bad) => {
    const data = withColumn('w', ({ w }, row) => (row === 17 ? bad : w), weighted);
    await expect(compare(data, { ...quick, weight: 'w' })).rejects.toMatchObject(
      failure('INVALID_DATA', /"w".*row index 17/),
    );
  });
});

describe('features', () => {
  test('identifiers and free text are left out, unless named', async () => {
    const data = withColumn(
      'customerId',
      (_, row) => 5000 - 3 * row,
      withColumn('note', (_, row) => `note ${row}`),
    );
    const comparison = await compare(data, quick);
    expect(comparison.features).toEqual(['a', 'b', 'count', 'colour']);
    expect(comparison.warnings).toEqual([
      failure('IDENTIFIER_COLUMN', /"note"/),
      failure('IDENTIFIER_COLUMN', /"customerId"/),
    ]);
    const named = await fit(data, {
      target: 'y',
      model: 'logistic',
      features: ['note', 'customerId'],
      treat: { note: 'target-means' },
    });
    expect(Object.keys(named.coefficients).length).toBe(131);
  });

  test.each([
    ['binary', ({ y }, row) => (y === 'yes' ? 10 : 0) + row / 300],
    ['multiclass', ({ y }, row) => `${row % 2}${y}`],
    ['regression', ({ y }) => Math.exp(y)],
  ])('one that gives a %s target away is named', async (task, valueAt) => {
    const base = mixedRows(task);
    expect((await compare(withColumn('after', valueAt, base), quick)).warnings).toEqual([
      failure('POSSIBLE_LEAK', /"after"/),
    ]);
    const sorted = base.toSorted((a, b) => (a.y < b.y ? -1 : 1));
    expect(
      warningCodes(
        await compare(
          withColumn('same', () => 1, sorted),
          quick,
        ),
      ),
    ).toEqual([]);
  });

  test('noise is no leak, however rare the positive class', async () => {
    const { normal } = generator(9);
    const y = range(0, 5000).map((row) => Number(row % 1000 === 0));
    const noise = Object.fromEntries(range(0, 40).map((j) => [`x${j}`, y.map(normal)]));
    expect(warningCodes(await compare({ ...noise, y }, quick))).toEqual([]);
  });

  test('predicting matches them by name, and names those that are absent', async () => {
    const model = await fit(rows, { target: 'y', model: 'logistic' });
    const shuffled = rows.map(({ a, b, count, colour }) => ({ extra: 'x', colour, count, b, a }));
    expect(await outputs(model, shuffled)).toEqual(await outputs(model, rows));
    await expect(model.predict({ a: [1], count: [2] })).rejects.toMatchObject(
      failure('COLUMN_NOT_FOUND', /"b", "colour"/),
    );
  });
});
