import { expect, test } from 'vitest';
import { compare, fit } from '../../src';
import { expectClose, failure, outputs } from '../support/expect';
import { fixture } from '../support/files';
import { generator, mixedRows, range } from '../support/tables';

const { train, x, weights, targets, cases } = fixture('svm.json');

test.each(cases)(
  "scikit-learn's decision values: $task, $spec, weighted $weighted",
  async (each) => {
    const rows = x.map(([a, b, c, d], row) => ({
      ...{ a, b, c, d, y: `class ${targets[each.task][row]}` },
      ...(each.weighted && { weight: weights[row] }),
    }));
    const model = await fit(rows.slice(0, train), {
      target: 'y',
      model: each.spec,
      ...(each.weighted && { weight: 'weight' }),
    });
    expectClose(await model.decisionValues(rows.slice(train)), each.values, 1e-2);
  },
);

test.each(['svm', 'nu-svm'])('%s recovers known probabilities', async (name) => {
  const { uniform, normal } = generator(3);
  const chance = (a) => 1 / (1 + Math.exp(-2 * a));
  const rows = range(0, 2000).map(() => {
    const a = normal();
    return { a, y: uniform() < chance(a) ? 'yes' : 'no' };
  });
  const spec = { model: name, kernel: 'linear', ...(name === 'nu-svm' && { nu: 0.7 }) };
  const model = await fit(rows, { target: 'y', model: spec });
  const points = [-1, -0.3, 0, 0.5, 2];
  const expected = points.flatMap((a) => [1 - chance(a), chance(a)]);
  expectClose(await outputs(model, { a: points }), expected, 0.05);
});

test('a machine that memorises noise is not confident', async () => {
  const { uniform, normal } = generator(4);
  const rows = range(0, 400).map(() => ({ a: normal(), b: normal(), y: uniform() < 0.5 }));
  const model = await fit(rows, { target: 'y', model: { model: 'svm', C: 100, gamma: 300 } });
  expect(Math.max(...(await outputs(model, rows)))).toBeLessThan(0.7);
});

test.each(['svm', 'nu-svm'])('%s learns from one row a class', async (name) => {
  const rows = ['p', 'q', 'r'].map((y, a) => ({ a, y }));
  const model = await fit(rows, { target: 'y', model: name });
  expect(await model.predict(rows)).toEqual(['p', 'q', 'r']);
  const [p, q, r] = await outputs(model, rows);
  expect(p + q + r).toBeCloseTo(1, 12);
});

test('an infeasible nu fails alone, and names the largest feasible one', async () => {
  const rows = range(0, 100).map((a) => ({ a, y: a % 10 === 0 ? 'rare' : 'common' }));
  await expect(fit(rows, { target: 'y', model: 'nu-svm' })).rejects.toMatchObject(
    failure('INVALID_OPTION', /largest feasible here is 0\.2\./),
  );
  const { results } = await compare(rows, {
    target: 'y',
    models: [{ model: 'nu-svm', nu: [0.2, 0.5] }],
    splits: [{ train: range(0, 80), test: range(80, 100) }],
  });
  expect(results.filter(({ error }) => error).map(({ params }) => params.nu)).toEqual([0.5]);
});

test('where the kernel rows outgrow the cache, swapping the classes mirrors the answer', async () => {
  const rows = mixedRows('binary', 20_000);
  const decide = async (labels) => {
    const relabelled = rows.map((row) => ({ ...row, y: labels[row.y] }));
    const model = await fit(relabelled, { target: 'y', model: 'svm' });
    return model.decisionValues(rows.slice(0, 50));
  };
  const mirrored = (await decide({ no: 'b', yes: 'a' })).map((value) => -value);
  expectClose(await decide({ no: 'a', yes: 'b' }), mirrored, 1e-2);
});

// No line does better than the commoner class, so all its rows lie on the margin.
test('a linear kernel converges where the best machine is a constant', async () => {
  const { normal, below } = generator(5);
  const rows = range(0, 1500).map(() => ({
    ...Object.fromEntries(range(0, 6).map((j) => [`c${j}`, `level ${below(8)}`])),
    x: normal(),
    y: below(8) === 0 ? 'yes' : 'no',
  }));
  const spec = { model: 'svm', kernel: 'linear', C: 30 };
  const model = await fit(rows, { target: 'y', derive: false, model: spec });
  expect(model.warnings).toEqual([]);
  expectClose(await model.decisionValues(rows), Array(rows.length).fill(-1), 1e-2);
});

test('other models have no decision values', async () => {
  const rows = mixedRows('binary', 50);
  const model = await fit(rows, { target: 'y', model: 'logistic' });
  await expect(model.decisionValues(rows)).rejects.toMatchObject(
    failure('INVALID_OPTION', /Only `svm` and `nu-svm`/),
  );
});

test('a nu that leaves no margin has a warning', async () => {
  const rows = range(0, 60).map((a) => ({ a, y: a % 2 === 0 }));
  const { warnings } = await fit(rows, {
    target: 'y',
    model: { model: 'nu-svm', nu: 0.2, kernel: 'linear' },
  });
  expect(warnings.map(({ message }) => message).join()).toMatch(/raise nu/);
});
