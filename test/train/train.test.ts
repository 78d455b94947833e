import { describe, expect, test } from 'vitest';
import {
  bestThreshold,
  compare,
  f1,
  fit,
  loadModel,
  rocAuc,
  threeWaySplit,
  train,
} from '../../src';
import { modelWithoutScores } from '../saved/support';
import { failure, outputs, warningCodes } from '../support/expect';
import { DATA, dataFile, runCommand, scratchFolder } from '../support/files';
import { mixedRows, range } from '../support/tables';

const scratch = scratchFolder();
const rows = mixedRows('binary', 1000);
const options = {
  target: 'y',
  models: ['logistic', { model: 'random-forest', trees: 10, maxDepth: [2, 6] }],
  threshold: 'f1',
};
const pick = (indices, from = rows) => Array.from(indices, (row) => from[row]);
const labels = (some) => some.map(({ y }) => y);
const positives = (values) => values.filter((_, index) => index % 2 === 1);

describe('the three-way split', () => {
  test('is 60/20/20, stratified, and holds each row once', async () => {
    const parts = Object.values(await threeWaySplit(rows, { target: 'y' }));
    expect(parts.map(({ length }) => length)).toEqual([600, 200, 200]);
    expect(parts.flatMap((part) => [...part]).sort((a, b) => a - b)).toEqual(range(0, 1000));
    const share = (some) => labels(some).filter((y) => y === 'yes').length / some.length;
    for (const part of parts) expect(Math.abs(share(pick(part)) - share(rows))).toBeLessThan(0.006);
  });

  test('keeps groups whole', async () => {
    const data = rows.map((row, index) => ({ ...row, shop: `s${index % 37}` }));
    const parts = Object.values(await threeWaySplit(data, { holdout: { group: 'shop' } }));
    expect(
      parts.reduce((sum, part) => sum + new Set(pick(part, data).map(({ shop }) => shop)).size, 0),
    ).toBe(37);
    expect(Math.abs(parts[2].length - 200)).toBeLessThan(28);
  });

  test('sets the latest rows aside', async () => {
    const data = rows.map((row, index) => ({ ...row, day: (index * 7) % 100 }));
    const parts = Object.values(
      await threeWaySplit(data, { target: 'y', holdout: { time: 'day' } }),
    );
    const days = parts.map((part) => pick(part, data).map(({ day }) => day));
    expect(days.map((each) => [Math.min(...each), Math.max(...each)])).toEqual([
      [0, 59],
      [60, 79],
      [80, 99],
    ]);
  });
});

describe.each([false, true])('with validation %s', (validation) => {
  test('holdout rows change neither the choice, the threshold nor the model', async () => {
    // By time, so that even their labels can change.
    const timed = rows.map((row, time) => ({ ...row, time }));
    const altered = timed.map((row) =>
      row.time < 800
        ? row
        : { ...row, a: 1e6, b: null, colour: `new ${row.time}`, y: row.a > 0 ? 'no' : 'yes' },
    );
    const run = async (data, name) => {
      const { model, comparison, threshold, holdout } = await train(data, {
        ...options,
        validation,
        refit: false,
        holdout: { time: 'time' },
      });
      await model.save(scratch(name));
      const results = comparison.results.map(({ seconds, ...rest }) => rest);
      return [
        holdout.metrics.auc,
        { results, threshold, file: await modelWithoutScores(scratch(name)) },
      ];
    };
    const [[auc, made], [alteredAuc, alteredMade]] = [
      await run(timed, 'first'),
      await run(altered, 'second'),
    ];
    expect(alteredMade).toEqual(made);
    expect(alteredAuc).toBeLessThan(auc - 0.2);
  });

  test('gives what its steps give one by one', async () => {
    const parts = await threeWaySplit(rows, { target: 'y', validation });
    const [training, validating, held] = Object.values(parts).map((part) => pick(part));
    const { threshold: _, ...searching } = options;
    const [{ model, params, predictions }] = (
      await compare(training, { ...searching, predictions: true })
    ).results;
    const fitted = await fit(training, { target: 'y', model: { model, ...params } });
    const [tuning, tuned] = validation
      ? [validating, positives(await outputs(fitted, validating))]
      : [pick(predictions.rows, training), positives(predictions.values)];
    const lowest = bestThreshold(labels(tuning), tuned).threshold;
    const threshold = (lowest + Math.max(...tuned.filter((score) => score < lowest))) / 2;
    const scores = positives(await outputs(fitted, held));
    const decided = Array.from(scores, (score) => (score >= threshold ? 'yes' : 'no'));

    // With a checkpoint the winner is fitted again for its predictions.
    for (const checkpoint of [undefined, scratch(`log-${validation}`)]) {
      const found = await train(rows, { ...options, validation, checkpoint, refit: false });
      expect([found.threshold, found.model.threshold]).toEqual([threshold, threshold]);
      expect(await found.model.predict(held)).toEqual(decided);
      expect(found.holdout.metrics.auc).toBeCloseTo(rocAuc(labels(held), scores), 12);
      expect(found.holdout.metrics.f1).toBeCloseTo(f1(labels(held), decided), 12);
      expect(found.parts.holdout.classCounts[1]).toBe(
        labels(held).filter((y) => y === 'yes').length,
      );
    }
  });
});

test.each(['multiclass', 'regression'])('a %s target has no threshold', async (task) => {
  const data = mixedRows(task);
  const training = await train(data, { target: 'y', models: ['knn'] });
  expect(training).toMatchObject({ threshold: null, holdout: { rows: 60 } });
  await expect(train(data, { target: 'y', threshold: 'f1' })).rejects.toMatchObject(
    failure('INVALID_OPTION', /two classes/),
  );
});

test('AUC is refused as an objective, and a floor out of reach is reported', async () => {
  await expect(train(rows, { ...options, threshold: 'auc' })).rejects.toMatchObject({
    code: 'INVALID_OPTION',
  });
  const { comparison } = await train(rows, {
    target: 'y',
    models: ['baseline'],
    threshold: { objective: 'recall', minPrecision: 0.99 },
  });
  expect(warningCodes(comparison)).toEqual(['THRESHOLD_UNMET']);
});

describe('by group', () => {
  // The groups have opposite rules, which no one linear model can learn.
  const flip = ({ y }) => (y === 'yes' ? 'no' : 'yes');
  const data = rows.map((row, index) =>
    index % 2 ? { ...row, site: 'east' } : { ...row, site: null, y: flip(row) },
  );
  const withTiny = [...data, { ...rows[0], site: 'tiny' }];
  const grouped = { target: 'y', models: ['logistic', 'baseline'] };
  const own = (site) => data.filter((row) => row.site === site).map(({ site: _, ...row }) => row);

  test('each comparison is that of its rows alone, and a tiny group does not end the others', async () => {
    const { groups, warnings } = await compare(withTiny, { ...grouped, by: 'site' });
    expect(groups.map(({ group, rows: count }) => [group, count])).toEqual([
      ['east', 500],
      ['tiny', 1],
      [null, 500],
    ]);
    expect(warnings).toEqual([failure('GROUP_FAILED', /"tiny"/)]);
    for (const { group, comparison } of groups.filter(({ error }) => !error)) {
      expect(comparison.results[0].metrics).toEqual(
        (await compare(own(group), grouped)).results[0].metrics,
      );
    }
  });

  test("the saved model routes each row to its group's model and threshold", async () => {
    await (await train(withTiny, { ...grouped, by: 'site', threshold: 'youden' })).model.save(
      scratch('by'),
    );
    const model = await loadModel(scratch('by'));
    const predicted = await model.predict(data);
    for (const site of ['east', null]) {
      const alone = await train(own(site), { ...grouped, threshold: 'youden' });
      expect(predicted.filter((_, row) => data[row].site === site)).toEqual(
        await alone.model.predict(own(site)),
      );
    }
    await expect(model.predict(withTiny)).rejects.toMatchObject(failure('INVALID_DATA', /"tiny"/));
  });
});

test.skipIf(!DATA)(
  'the command trains on mammography.csv, and a new process predicts the same',
  async () => {
    const file = dataFile('mammography.csv');
    const spec = ['--model', 'random-forest:trees=10,20:maxDepth=5,10', '--threshold', 'f1'];
    const printed = JSON.parse(
      runCommand(['train', file, '--target', 'column7', ...spec, '--out', scratch('m'), '--json'])
        .stdout,
    );
    const { model, threshold, holdout } = await train(file, {
      target: 'column7',
      models: [{ model: 'random-forest', trees: [10, 20], maxDepth: [5, 10] }],
      threshold: 'f1',
    });
    expect(printed).toMatchObject({
      threshold,
      holdout: { rows: holdout.rows },
      comparison: { positive: "'1'" },
    });
    expect(printed).not.toHaveProperty('model');
    const lines = runCommand(['predict', scratch('m'), file])
      .stdout.trim()
      .split('\n')
      .slice(1);
    expect(lines.flatMap((line) => line.split(',').slice(1).map(Number))).toEqual([
      ...(await outputs(model, file)),
    ]);
  },
);
