import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compare, fit, train } from '../../src';
import { expectClose } from '../support/expect';
import { scratchFolder } from '../support/files';
import { generator, range } from '../support/tables';

const scratch = scratchFolder();
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const pointOf = ({ y, ...row }) => Object.values(row);

/** Points inside and outside a ball, which suits a kernel better than trees or a line. */
function ballRows(count, seed = 1) {
  const { normal } = generator(seed);
  return range(0, count).map(() => {
    const point = range(0, 6).map(normal);
    const y = Math.hypot(...point) < 2.3 ? 'in' : 'out';
    return { ...Object.fromEntries(point.map((value, j) => [`x${j}`, value])), y };
  });
}

/** How many of the rows lie in the model's file: as singles or doubles, as they are, centred or standardised. */
async function rowsIn(model, rows) {
  await model.save(scratch('model.foldrace'));
  const bytes = readFileSync(scratch('model.foldrace'));
  const points = rows.map(pointOf);
  const columns = points[0].map((_, j) => points.map((point) => point[j]));
  const means = columns.map(mean);
  const deviations = columns.map((own, j) => Math.sqrt(mean(own.map((x) => (x - means[j]) ** 2))));
  const forms = [(x) => x, (x, j) => x - means[j], (x, j) => (x - means[j]) / deviations[j]];
  const key = (values) => values.map((value) => Math.round(value * 1e3)).join();
  const wanted = new Set(forms.flatMap((form) => points.map((point) => key(point.map(form)))));
  const found = new Set();
  for (const [size, read] of [
    [4, (at) => bytes.readFloatLE(at)],
    [8, (at) => bytes.readDoubleLE(at)],
  ]) {
    for (let at = 0; at + size * means.length <= bytes.length; at++) {
      const first = Math.abs(read(at));
      if (!(first > 1e-6 && first < 1e3)) continue;
      const own = key(means.map((_, j) => read(at + size * j)));
      if (wanted.has(own)) found.add(own);
    }
  }
  return found.size;
}

test('its file holds no training row, though rows are copied or lie far out', async () => {
  const ball = ballRows(200);
  const far = range(0, 6).map((j) => ({ ...ball[j], [`x${j}`]: 40 }));
  const rows = [...ball, ...far].flatMap((row) => [row, row, row, row]);
  const rowsOf = async (model) => rowsIn(await fit(rows, { target: 'y', model }), rows);
  expect(await rowsOf('rbf-network')).toBe(0);
  expect(await rowsOf('knn')).toBeGreaterThan(190);
  expect(await rowsOf('svm')).toBeGreaterThan(20);
});

test.each(['quick', 'good'])(
  'the model that train picks at the effort %s holds no row, and is about as good as an SVM',
  async (effort) => {
    const rows = ballRows(400);
    const splits = { method: 'kfold', count: 2 };
    const { model } = await train(rows, { target: 'y', effort, holdout: 0, splits });
    expect(await rowsIn(model, rows)).toBe(0);
    const fresh = ballRows(1000, 2);
    const svm = await fit(rows, { target: 'y', model: 'svm' });
    const aucOf = async (each) => (await each.evaluate(fresh)).metrics.auc;
    expect(await aucOf(model)).toBeGreaterThan((await aucOf(svm)) - 0.01);
  },
);

test('with one centre, it is ridge regression on the similarity to the mean row', async () => {
  const { normal } = generator(3);
  const rows = range(0, 12).map(() => ({ x: normal(), y: 0.5 + normal() }));
  const [alpha, bandwidth] = [0.3, 1.5];
  const centre = mean(rows.map(({ x }) => x));
  const variance = mean(rows.map(({ x }) => (x - centre) ** 2));
  const near = rows.map(({ x }) => Math.exp(-((x - centre) ** 2) / (variance * bandwidth ** 2)));
  const offsets = near.map((value) => value - mean(near));
  const slope =
    mean(rows.map(({ y }, at) => y * offsets[at])) /
    (mean(offsets.map((offset) => offset ** 2)) + alpha / rows.length);
  const model = { model: 'rbf-network', centres: 1, alpha, bandwidth };
  expectClose(
    await (await fit(rows, { target: 'y', model })).predict(rows),
    offsets.map((offset) => mean(rows.map(({ y }) => y)) + slope * offset),
    1e-7,
  );
});

test('on a smooth surface it beats kNN', async () => {
  const { normal } = generator(4);
  const rows = range(0, 800).map(() => {
    const [a, b, c] = range(0, 3).map(normal);
    return { a, b, c, y: Math.sin(a + b) * Math.cos(c) + 0.05 * normal() };
  });
  const { results } = await compare(rows, { target: 'y', models: ['knn', 'rbf-network'] });
  expect(results.map(({ model }) => model)).toEqual(['rbf-network', 'knn']);
});
