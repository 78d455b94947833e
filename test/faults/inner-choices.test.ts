// Choices made inside a search follow its plan: thresholds, early stopping and copies of rows.
import { describe, expect, test } from 'vitest';
import { bestThreshold, compare, f1, train } from '../../src';
import { failure, warningCodes } from '../support/expect';
import { generator, mixedRows, range } from '../support/tables';

const mean = ({ results }, model, metric) =>
  results.find((each) => each.model === model).metrics[metric].mean;

describe('a tuned threshold', () => {
  test('lies between two scores, so the model fitted again still flags rows', async () => {
    // A stump's leaf for x = 1 holds a smaller share of positives as the rows grow.
    const rows = range(0, 1200).map((t) => ({
      t,
      x: t % 4 === 0 ? 1 : 0,
      y: t % 4 === 0 && (t < 800 || t % 20 !== 0) ? 1 : 0,
    }));
    const models = [{ model: 'decision-tree', maxDepth: 1 }];
    const options = { target: 'y', models, threshold: 'f1', holdout: { time: 't' } };
    const { holdout } = await train(rows, options);
    expect(holdout.metrics.recall).toBe(1);
    expect(holdout.metrics.precision).toBeCloseTo(0.8, 12);
  });

  test('warns where the model flags a far other share than the folds did', async () => {
    const { uniform } = generator(2);
    const rows = range(0, 1500).map((t) => {
      const x = uniform() * (t < 1200 ? 1 : 0.6);
      return { t, x, y: x + 0.1 * uniform() > 0.7 || t % 50 === 0 ? 1 : 0 };
    });
    const options = { target: 'y', models: ['logistic'], threshold: 'f1', bootstrap: 0 };
    const drifted = await train(rows, { ...options, holdout: { time: 't' } });
    expect(warningCodes(drifted.holdout)).toContain('THRESHOLD_DRIFT');
    const steady = await train(rows, { ...options, ignore: ['t'] });
    expect(warningCodes(steady.holdout)).not.toContain('THRESHOLD_DRIFT');
  });
});

describe('candidates are ranked at the threshold of the model', () => {
  const { uniform, normal } = generator(3);
  const rows = range(0, 2000).map(() => {
    const x = normal();
    return { x, z: normal(), y: uniform() < 1 / (1 + Math.exp(2.8 - x)) ? 1 : 0 };
  });
  const options = {
    target: 'y',
    metric: 'f1',
    models: ['logistic', 'decision-tree'],
    holdout: 0,
    predictions: true,
  };
  const ofSplits = ({ rows: tested, splits, values }, keep) => {
    const places = range(0, tested.length).filter((at) => keep(splits[at]));
    return [places.map((at) => rows[tested[at]].y), places.map((at) => values[2 * at + 1])];
  };
  const halfway = (labels, scores) => {
    const { threshold } = bestThreshold(labels, scores);
    return (threshold + Math.max(0, ...scores.filter((score) => score < threshold))) / 2;
  };

  test.each([
    [0.15, undefined, () => 0.15],
    ['f1', undefined, (all, own) => halfway(...ofSplits(all, (split) => split !== own))],
    [
      'f1',
      'time-series',
      (all, own) => halfway(...ofSplits(all, (split) => (own > 0 ? split < own : split > 0))),
    ],
  ])('%s, splits %s', async (threshold, splits, expected) => {
    const { comparison, model } = await train(rows, { ...options, threshold, splits });
    expect(model.model).toBe('logistic');
    for (const { predictions, metrics } of comparison.results) {
      for (const split of range(0, 5)) {
        const [labels, scores] = ofSplits(predictions, (each) => each === split);
        const cut = expected(predictions, split);
        const decided = scores.map((score) => (score >= cut ? 1 : 0));
        expect(metrics.f1.folds[split]).toBeCloseTo(f1(labels, decided), 12);
      }
    }
  });

  test('in a race too, though at 0.5 the tree wins', async () => {
    expect((await train(rows, options)).model.model).toBe('decision-tree');
    const raced = await train(rows, { ...options, threshold: 0.15, race: true });
    expect(raced.model.model).toBe('logistic');
  });
});

describe('inner splits follow the outer ones', () => {
  const { uniform, normal } = generator(4);
  // The label is a coin flip for each group, which the features identify.
  const rows = range(0, 240).flatMap((g) => {
    const [a, b, y] = [normal(), normal(), uniform() < 0.5 ? 1 : 0];
    return range(0, 20).map(() => ({ g, a: a + 0.01 * normal(), b: b + 0.01 * normal(), y }));
  });
  const boosting = { model: 'gradient-boosting', trees: 300, earlyStopping: true };

  test.each([{ method: 'group-kfold' }, { method: 'time-series' }])('$method', async (splits) => {
    const models = [boosting, { model: 'svm', gamma: 30, C: 10 }];
    const found = await compare(rows, { target: 'y', models, splits: { ...splits, column: 'g' } });
    // Chance is 0.69. Rows set aside at random would let both grow sure, at a loss above 2.
    expect(mean(found, 'gradient-boosting', 'logLoss')).toBeLessThan(1.3);
    expect(mean(found, 'svm', 'logLoss')).toBeLessThan(1.3);
  });
});

describe('copies of a row', () => {
  const { uniform, normal } = generator(5);
  const flips = range(0, 400).map(() => ({ a: normal(), b: normal(), y: uniform() < 0.5 ? 1 : 0 }));
  const rows = [...flips, ...flips, ...flips].map((row, id) => ({ id, ...row }));
  const options = { target: 'y', models: ['random-forest'], bootstrap: 0 };

  test('stay on one side of the holdout and of every fold', async () => {
    const { comparison, holdout, parts } = await train(rows, options);
    expect([...comparison.warnings, ...holdout.warnings].map(({ code }) => code)).toEqual([
      'IDENTIFIER_COLUMN',
    ]);
    expect(comparison.features).toEqual(['a', 'b']);
    expect(comparison.copiedRows).toBe((2 * parts.train.rows) / 3);
    expect(Math.abs(mean(comparison, 'random-forest', 'auc') - 0.5)).toBeLessThan(0.12);
    expect(Math.abs(holdout.metrics.auc - 0.5)).toBeLessThan(0.2);
  });

  test('are parted on request', async () => {
    const { holdout } = await train(rows, { ...options, keepCopiesTogether: false });
    expect(holdout.metrics.auc).toBeGreaterThan(0.9);
  });

  test('are reported where named folds part them, and can be kept together there', async () => {
    const named = {
      target: 'y',
      models: ['random-forest'],
      splits: { method: 'kfold', repeats: 2 },
    };
    expect((await compare(rows, named)).warnings).toContainEqual(
      failure('DUPLICATE_ROWS', /9\d% of the test rows/),
    );
    const together = await compare(rows, { ...named, keepCopiesTogether: true });
    expect(warningCodes(together)).not.toContain('DUPLICATE_ROWS');
    expect(Math.abs(mean(together, 'random-forest', 'auc') - 0.5)).toBeLessThan(0.12);
  });

  test('that few categories make by chance are not reported', async () => {
    const coarse = mixedRows('binary', 1000).map(({ count, colour, y }) => ({ count, colour, y }));
    expect((await compare(coarse, { target: 'y', models: ['baseline'] })).warnings).toEqual([]);
  });
});
