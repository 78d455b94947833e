// Dates, large categories and text: what is learnt from them, and that nothing leaks.

import { describe, expect, test } from 'vitest';
import { compare, fit, loadModel, train } from '../../src';
import { expectClose, failure, outputs, warningCodes } from '../support/expect';
import { runCommand, scratchFolder, writeRows } from '../support/files';
import { vectorPaths } from '../support/needs';
import { generator, range, richRows, TASKS } from '../support/tables';

const scratch = scratchFolder();
const score = async (rows, models, options = {}) => {
  const { results, metric } = await compare(rows, { target: 'y', models, ...options });
  return results.map(({ metrics }) => metrics[metric].mean);
};
const treatment = ({ treatments }, name) => treatments.find(({ column }) => column === name);
const DAY = 86_400_000;

describe('dates', () => {
  const { uniform } = generator(1);
  const dates = range(0, 3000).map(() => new Date(Date.UTC(1968, 0) + uniform() * 1500 * DAY));

  test.each([
    ['weekday', (date) => date.getUTCDay() === 0],
    ['hour', (date) => date.getUTCHours() >= 22],
    ['day of month', (date) => date.getUTCDate() === 29],
    ['month', (date) => date.getUTCMonth() === 1],
  ])("a tree finds the %s that JavaScript's calendar gives", async (_, holds) => {
    const rows = dates.map((when) => ({ when, y: holds(when) }));
    const tree = { model: 'decision-tree', maxDepth: 4 };
    expect((await score(rows, [tree]))[0]).toBeGreaterThan(0.98);
    expect((await score(rows, [tree], { derive: false }))[0]).toBeLessThan(0.9);
  });

  test('a linear model follows cycles, and names its terms', async () => {
    const wave = (when) => 3 * Math.sin((2 * Math.PI * when) / DAY) + when / (100 * DAY);
    const rows = dates.map((when) => ({ when, y: wave(when) }));
    const model = await fit(rows, { target: 'y', model: 'linear' });
    expect(model.coefficients['when: hour sin 1']).toBeCloseTo(3, 6);
    const when = new Date('1980-05-05T07:30:00Z');
    expect(model.predictRow({ when }).prediction).toBeCloseTo(wave(when), 5);
  });
});

describe('large categories', () => {
  const { uniform, below, normal } = generator(2);
  const effects = range(0, 600).map(() => normal());
  const targets = {
    binary: (effect) => effect > 0,
    multiclass: (effect) => (effect < -0.5 ? 'low' : effect < 0.5 ? 'middle' : 'high'),
    regression: (effect) => effect + 0.1 * normal(),
  };

  test.each(TASKS)('600 stores decide a %s target, as names or as numbers', async (task) => {
    const stores = range(0, 6000).map(() => below(600));
    const models = [task === 'regression' ? 'linear' : 'logistic', 'random-forest'];
    for (const spell of [(store) => `s${store}`, (store) => 10_000 + 7 * store]) {
      const rows = stores.map((store) => ({
        store: spell(store),
        y: targets[task](effects[store]),
      }));
      expect(Math.min(...(await score(rows, models)))).toBeGreaterThan(0.93);
    }
  });

  test('a whole number with a smooth effect is no code', async () => {
    const rows = range(0, 5000).map(() => {
      const [age, zip] = [18 + below(70), below(200)];
      return { age, zip, y: Math.sin(age / 10) + effects[zip] + normal() };
    });
    const found = await compare(rows, { target: 'y', models: ['baseline'] });
    expect([treatment(found, 'age').derived, treatment(found, 'zip').derived]).toEqual([
      [],
      ['target-means'],
    ]);
  });

  test('a pair is found where neither of its columns tells', async () => {
    const flips = range(0, 1600).map(() => uniform() < 0.5);
    const rows = range(0, 12_000).map(() => {
      const [a, b] = [below(40), below(40)];
      return { a: `a${a}`, b: `b${b}`, c: `c${below(40)}`, y: flips[40 * a + b] };
    });
    const found = await compare(rows, { target: 'y', models: ['logistic'] });
    expect(treatment(found, 'a').pairedWith).toEqual(['b']);
    expect(found.results[0].metrics.auc.mean).toBeGreaterThan(0.98);
  });

  test('means and counts are those of the plain formula', async () => {
    // Categories that differ this much get the least shrinkage, three rows.
    const rows = range(0, 2000).map((i) => ({
      k: `k${i % 50}`,
      y: 10 * effects[i % 50] + normal(),
    }));
    rows.push(...rows.slice(0, 20));
    const model = await fit(rows, { target: 'y', model: 'linear' });
    const mean = (values) => values.reduce((a, b) => a + b) / values.length;
    const centre = mean(rows.map(({ y }) => y));
    const deviation = Math.sqrt(mean(rows.map(({ y }) => (y - centre) ** 2)));
    for (const k of ['k3', 'k30']) {
      const own = rows.filter((row) => row.k === k).map(({ y }) => (y - centre) / deviation);
      const terms = model.coefficients;
      const expected =
        model.intercept +
        terms[`k=${k}`] +
        (terms['k: target mean'] * mean(own) * own.length) / (own.length + 3) +
        terms['k: count'] * Math.log(1 + own.length);
      expect(model.predictRow({ k }).prediction).toBeCloseTo(expected, 4);
    }
  });
});

describe('text', () => {
  const { uniform, below } = generator(3);
  const letters = (first, count, length) =>
    String.fromCodePoint(...range(0, length).map(() => first + below(count)));

  test.each([
    ['Latin', 0x61, 26, 6, ' '],
    ['Cyrillic', 0x430, 32, 6, ' '],
    ['Arabic', 0x627, 20, 5, ' '],
    ['Chinese', 0x4e00, 500, 2, ''],
    ['Thai', 0xe01, 40, 4, ''],
  ])('a table of one %s text column trains', async (_, first, count, length, space) => {
    const words = range(0, 300).map(() => letters(first, count, length));
    const rows = range(0, 800).map(() => {
      const y = uniform() < 0.5;
      const cell = range(0, 20).map(() => words[10 + below(290)]);
      cell[below(20)] = words[(y ? 0 : 5) + below(5)];
      return { note: cell.join(space), y };
    });
    const { model, holdout } = await train(rows, {
      target: 'y',
      models: ['logistic'],
      bootstrap: 0,
    });
    expect(holdout.metrics.auc).toBeGreaterThan(0.93);
    expect(holdout.warnings).toEqual([]);
    const { note } = rows[0];
    expect(model.predictRow({ note: note.toUpperCase() })).toEqual(model.predictRow({ note }));
    await expect(train(rows, { target: 'y', derive: false })).rejects.toMatchObject(
      failure('INVALID_DATA', /No column is left/),
    );
  });

  test('word order counts, and a misspelt title is still known', async () => {
    const filler = () => letters(0x61, 26, 4);
    const ordered = range(0, 600).map((i) => ({
      note: `${filler()} ${i % 2 ? 'dog bites man' : 'man bites dog'} ${filler()}`,
      y: i % 2,
    }));
    expect((await score(ordered, ['logistic']))[0]).toBeGreaterThan(0.99);
    const titles = range(0, 600).map((i) => ({
      title: `${i % 2 ? 'engineering' : 'accounting'} grade ${i % 80}`,
      y: i % 2 ? 100 : 50,
    }));
    const model = await fit(titles, { target: 'y', model: { model: 'elastic-net', alpha: 0.5 } });
    const [engineer, accountant] = await model.predict(
      [{ title: 'enginering' }, { title: 'acounting' }],
      { onWarning() {} },
    );
    expect(engineer - accountant).toBeGreaterThan(10);
  });

  test('a cell is read up to 20,000 characters', async () => {
    const rows = range(0, 200).map((i) => ({
      note: `${i % 2 ? 'good' : 'poor'} item n${i}`,
      y: i % 2,
    }));
    const model = await fit(rows, { target: 'y', model: 'logistic' });
    const padded = (length, word) => ({ note: `${' '.repeat(length)}${word} ${'x '.repeat(2e6)}` });
    const chance = async (row) => (await outputs(model, [row]))[1];
    expect(await chance(padded(19_990, 'good'))).toBeGreaterThan(
      await chance(padded(19_990, 'poor')),
    );
    expect(await chance(padded(20_000, 'good'))).toBe(await chance(padded(20_000, 'poor')));
    expect(model.predictRow(padded(19_990, 'good')).probabilities[1]).toBe(
      await chance(padded(19_990, 'good')),
    );
  });
});

describe('no leak: on a random target', () => {
  const { uniform, below } = generator(4);
  const word = () => below(3000).toString(36);
  const rows = range(0, 3000).map((i) => ({
    id: `r${i}`,
    pair: `p${i >> 1}`,
    code: below(1000),
    note: range(0, 12)
      .map(() => `w${word()}`)
      .join(' '),
    when: new Date(below(1e5) * 3.6e6),
    y: uniform() < 0.5,
  }));

  // Without cross-fitting the learner sees each row's own target in its features. It then grows
  // sure of noise, and the log loss is several times that of chance.
  test.each(['id', 'pair', 'code', 'note', 'when'])('%s gives chance', async (column) => {
    const { results, treatments } = await compare(rows, {
      target: 'y',
      features: [column],
      treat: column === 'code' ? { code: 'target-means' } : {},
      models: ['logistic', { model: 'gradient-boosting', trees: 30, leaves: 8 }],
    });
    expect(treatments[0].derived).not.toEqual([]);
    for (const { metrics } of results) {
      expect(Math.abs(metrics.auc.mean - 0.5)).toBeLessThan(0.04);
      expect(metrics.logLoss.mean).toBeLessThan(0.74);
    }
  });

  test.each(['group-kfold', 'time-series'])('cross-fitting follows %s', async (method) => {
    // The label is a coin flip for each visit, and the note names the visit.
    const visits = range(0, 300).flatMap((visit) => {
      const [y, note] = [uniform() < 0.5, `w${word()} w${word()}`];
      return range(0, 10).map((i) => ({ visit, note: `${note} n${visit}x${i}`, y }));
    });
    const { results } = await compare(visits, {
      target: 'y',
      models: ['logistic'],
      splits: { method, column: 'visit' },
    });
    for (const { metrics } of results) expect(metrics.logLoss.mean).toBeLessThan(0.78);
  });
});

describe.each(TASKS)('with every kind of column, %s', (task) => {
  const rows = richRows(task, 900);
  const fresh = richRows(task, 60, 2);
  Object.assign(fresh[0], { note: null, store: null, when: null, zip: null, title: null });
  const models = [task === 'regression' ? 'linear' : 'logistic', 'gradient-boosting'];

  test.each(models)(
    '%s predicts the same in a fold, alone, row by row and from its file',
    async (model) => {
      const splits = [{ train: range(0, 900), test: range(900, 960) }];
      const options = { target: 'y', splits, predictions: true };
      const run = async (more) =>
        (await compare([...rows, ...fresh], { ...options, ...more })).results.find(
          (each) => each.model === model,
        ).predictions.values;
      const fitted = await fit(rows, { target: 'y', model });
      const values = await outputs(fitted, fresh);
      expect(await run({ models: [model], threads: 1 })).toEqual(await run({ models, threads: 5 }));
      expectClose(await run({ models }), values, 1e-9);
      const byRow = fresh.map((row) => fitted.predictRow(row));
      expect(
        byRow.flatMap((each) => (task === 'regression' ? each.prediction : each.probabilities)),
      ).toEqual([...values]);
      await fitted.save(scratch('model'));
      const loaded = await loadModel(scratch('model'));
      expect(loaded).toStrictEqual(fitted);
      expect(await outputs(loaded, fresh)).toEqual(values);
    },
  );

  test('same bits on every vector path', () => {
    const file = writeRows(
      scratch('rows.csv'),
      rows.map((row) => ({ ...row, when: row.when.toISOString() })),
    );
    const args = [
      'compare',
      file,
      '--target',
      'y',
      '--json',
      '--predictions',
      '--model',
      models[0],
    ];
    const [baseline, ...others] = vectorPaths().map(
      (path) => JSON.parse(runCommand(args, { FOLDRACE_SIMD: path }).stdout).results[0].predictions,
    );
    for (const other of others) expect(other).toEqual(baseline);
  });
});

describe('treatments', () => {
  const rows = richRows('regression', 900);
  const options = { target: 'y', models: ['linear'] };
  const summary = ({ treatments }) =>
    Object.fromEntries(
      treatments.map(({ column, as, derived }) => [column, [as, ...derived].join()]),
    );

  test('are told by the result, the model and the leaderboard', async () => {
    const { comparison, model } = await train(rows, { ...options, holdout: 0 });
    const expected = {
      x: 'number',
      when: 'number,calendar,target-means',
      store: 'category,target-means',
      zip: 'number,target-means',
      title: 'category,target-means,text',
      note: 'free text,text',
    };
    expect(summary(model)).toEqual(expected);
    expect(summary(comparison)).toEqual({ ...expected, id: 'left out' });
    expect(warningCodes(comparison)).toEqual(['IDENTIFIER_COLUMN']);
    expect(String(comparison)).toContain('N-grams of "title", "note"');
  });

  test('can be overruled by column', async () => {
    const treat = { when: 'plain', store: 'text', zip: 'plain', title: 'target-means' };
    expect(summary(await compare(rows, { ...options, treat }))).toMatchObject({
      when: 'number',
      store: 'category,target-means,text',
      zip: 'number',
      title: 'category,target-means',
    });
    expect(
      summary(await compare(rows, { ...options, derive: false, treat: { when: 'calendar' } })),
    ).toMatchObject({
      when: 'number,calendar,target-means',
      store: 'category',
      note: 'left out',
    });
    await expect(compare(rows, { ...options, treat: { x: 'text' } })).rejects.toMatchObject(
      failure('INVALID_OPTION', /text needs a column of the type text, but "x"/),
    );
  });

  test('importance is by source column, and groups have their own', async () => {
    const sites = rows.map((row, i) => ({ ...row, site: i % 2 }));
    const { model } = await train(sites, { ...options, by: 'site', holdout: 0 });
    const importance = await model.importance(
      richRows('regression', 400, 2).map((row, i) => ({ ...row, site: i % 2 })),
    );
    expect(importance.map(({ feature }) => feature).sort()).toEqual(model.features.toSorted());
    expect(importance.find(({ feature }) => feature === 'note').mean).toBeGreaterThan(0.05);
    expect(model.predictRow(sites[1]).prediction).toBe((await model.predict(sites.slice(0, 2)))[1]);
  });
});
