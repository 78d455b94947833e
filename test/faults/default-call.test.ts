// What the default `train` hands back from ordinary messy tables.
import { describe, expect, test } from 'vitest';
import { bestThreshold, compare, fit, train } from '../../src';
import { failure, outputs, warningCodes } from '../support/expect';
import { DATA, dataFile } from '../support/files';
import { generator, mixedRows, range } from '../support/tables';

const DAY = 86_400_000;
const testScore = async (model, rows, metric) =>
  (await model.evaluate(rows, { bootstrap: 0 })).metrics[metric];

describe('the refit', () => {
  const { normal, below } = generator(1);
  const row = (day) => {
    const plan = day >= 410 ? ['a', 'c'][below(2)] : ['a', 'b'][below(2)];
    const y = { a: 10, b: 12, c: 40 }[plan] + normal();
    return { day: new Date(Date.UTC(2023, 0) + day * DAY), plan, y };
  };
  const [rows, later] = [range(0, 500).map(row), range(500, 600).map(row)];
  const options = { target: 'y', holdout: { time: 'day' }, bootstrap: 0 };

  test('learns a category that only the holdout has', async () => {
    const training = await train(rows, options);
    expect(await testScore(training.model, later, 'rmse')).toBeLessThan(1.3);
    expect(training.holdout.metrics.rmse).toBeGreaterThan(15);
    expect(training.fittedRows).toBe(500);
    expect(String(training)).toMatch(/fit on 400 rows.*fitted again on all 500 rows/s);
  });

  test('is the chosen spec fitted on all rows, and leaves the holdout its own score', async () => {
    const table = mixedRows('multiclass');
    const named = { target: 'y', models: ['logistic'] };
    const [refitted, kept] = [
      await train(table, named),
      await train(table, { ...named, refit: false }),
    ];
    const whole = await fit(table, { target: 'y', model: 'logistic' });
    expect(await outputs(refitted.model, table)).toEqual(await outputs(whole, table));
    expect(await outputs(kept.model, table)).not.toEqual(await outputs(whole, table));
    expect(refitted.holdout.metrics).toEqual(kept.holdout.metrics);
  });

  test.each([
    [{ refit: false }, 400],
    [{ validation: 0.2 }, 300],
  ])('is left out with %j', async (own, fittedRows) => {
    const training = await train(rows, { ...options, models: ['linear'], ...own });
    expect(training.fittedRows).toBe(fittedRows);
    expect(await testScore(training.model, later, 'rmse')).toBeGreaterThan(15);
  });

  test.each([0.2, 0])('flags about the share that the folds did (holdout %f)', async (holdout) => {
    const [table, fresh] = [mixedRows('binary', 1500), mixedRows('binary', 3000, 2)];
    // A strong penalty draws scores towards the mean, and less so the more rows there are.
    const options = { target: 'y', models: [{ model: 'logistic', C: 0.0005 }], holdout };
    const splits = { method: 'stratified-shuffle', count: 3, testSize: 0.8 };
    const threshold = { objective: 'cost', falsePositive: 20, falseNegative: 1 };
    const training = await train(table, { ...options, splits, threshold, predictions: true });
    const { rows, values } = training.comparison.results[0].predictions;
    const scores = values.filter((_, at) => at % 2 === 1);
    const tuned = bestThreshold(
      Array.from(rows, (row) => table[row].y),
      scores,
      threshold,
    ).threshold;
    const inFolds = scores.filter((score) => score >= tuned).length / scores.length;
    const shareOf = async (model) =>
      (await model.predict(fresh)).filter((label) => label === 'yes').length / fresh.length;
    expect((await shareOf(training.model)) / inFolds).toBeCloseTo(1, 0);
    expect((await shareOf(training.model.withThreshold(tuned))) / inFolds).toBeGreaterThan(1.5);
    const moved = `The final model's threshold is ${training.threshold.toFixed(4)}`;
    expect(String(training).includes(moved)).toBe(holdout > 0);
  });
});

describe('a few wild targets', () => {
  const clean = mixedRows('regression', 600).map((row) => ({ ...row, y: 300 + 30 * row.y }));
  const fresh = mixedRows('regression', 300, 2).map((row) => ({ ...row, y: 300 + 30 * row.y }));
  const spoilt = clean.map((row, at) =>
    at === 7 || at === 400 ? { ...row, y: 1000 * row.y } : row,
  );
  const linear = { target: 'y', models: ['linear'], bootstrap: 0 };
  const codesOf = async (rows, own) =>
    warningCodes((await train(rows, { ...linear, ...own })).comparison);

  test('are left out and named', async () => {
    const withGap = [{ ...clean[0], y: null }, ...spoilt];
    const { model, comparison } = await train(withGap, { target: 'y', bootstrap: 0 });
    expect(await testScore(model, fresh, 'r2')).toBeGreaterThan(0.85);
    expect(comparison.warnings).toContainEqual(
      failure('OUTLYING_TARGET', /2 rows.* at row index 8, .* at row index 401\./),
    );
  });

  test('stay on request, and where `compare` is given its models', async () => {
    expect(await codesOf(spoilt, { keepOutliers: true })).toEqual([]);
    expect((await compare(spoilt, { target: 'y', models: ['linear'] })).rows).toBe(600);
  });

  test('stay where a feature explains them', async () => {
    const large = clean.map((row, at) => (at < 2 ? { ...row, a: 2000, y: 90_000 } : row));
    expect(await codesOf(large)).not.toContain('OUTLYING_TARGET');
  });

  test('are judged within each group of `by`', async () => {
    const sites = [
      ...clean.map((row) => ({ ...row, site: 'small' })),
      ...fresh.slice(0, 6).map((row) => ({ ...row, site: 'large', y: 1000 * row.y })),
    ];
    expect(warningCodes(await train(sites, { ...linear, by: 'site' }))).not.toContain(
      'OUTLYING_TARGET',
    );
  });

  test('are not found in a heavy tail, or among mostly zeros', async () => {
    for (const seed of range(1, 11)) {
      const { normal, uniform } = generator(seed);
      const tail = range(0, 500).map(() => ({ x: normal(), y: Math.exp(2 * normal()) }));
      const claims = tail.map((row) => ({ ...row, y: uniform() < 0.01 ? 1000 * row.y : 0 }));
      expect(await codesOf(tail)).toEqual([]);
      expect(await codesOf([...claims, { x: 0, y: 0.5 }])).not.toContain('OUTLYING_TARGET');
    }
  });
});

describe('shuffled rows with dates', () => {
  const { normal } = generator(4);
  const levels = range(0, 60).map(() => 5 * normal());
  const rowsWith = (drift) =>
    range(0, 1200).map((at) => {
      const [day, x] = [Math.floor(at / 2), normal()];
      const y = x + drift * levels[Math.floor(day / 10)] + 0.5 * normal();
      return { day: new Date(Date.UTC(2023, 0) + day * DAY), x, y };
    });
  const options = { target: 'y', models: ['gradient-boosting'] };

  test('are also scored on the latest rows, where that is clearly worse', async () => {
    const training = await train(rowsWith(1), options);
    expect(training.holdout.metrics.r2).toBeGreaterThan(0.8);
    expect(training.latest).toMatchObject({ column: 'day', rows: 240, metric: 'r2' });
    expect(training.latest.score).toBeLessThan(0.3);
    expect(String(training)).toContain('On the latest 240 rows by "day"');
    expect((await train(rowsWith(0), options)).latest).toBeNull();
  });
});

test.skipIf(!DATA)(
  'hotel rates in time order are predicted as well as by a simple model',
  async () => {
    const { holdout, comparison } = await train(dataFile('hotel-rates.csv'), {
      target: 'avg_price_per_room',
      holdout: { time: 'arrival_date' },
      refit: false,
    });
    expect(holdout.metrics.r2).toBeGreaterThan(0.75);
    expect(comparison.results.find(({ model }) => model === 'baseline').tied).toBe(false);
  },
);
