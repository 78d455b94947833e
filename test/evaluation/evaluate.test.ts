import { expect, test } from 'vitest';
import * as foldrace from '../../src';
import { expectClose, failure, warningCodes } from '../support/expect';
import { scratchFolder, writeRows } from '../support/files';
import { mixedRows, range, TASKS } from '../support/tables';
import { thresholdModel } from './predictors';

const { fit } = foldrace;
const scratch = scratchFolder();
const FROM_SCORES = {
  auc: 'rocAuc',
  ap: 'averagePrecision',
  aucPr: 'prAuc',
  logLoss: 'logLoss',
  brier: 'brier',
};
const tree = (rows) => fit(rows, { target: 'y', model: { model: 'decision-tree', maxDepth: 4 } });

/** Every metric by the public functions, on rows that are really copied. */
async function plainScores(model, rows, names, weighted) {
  const labels = rows.map(({ y }) => y);
  const options = weighted ? { weights: rows.map(({ w }) => w) } : {};
  const predicted = await model.predict(rows);
  const scores = model.classes && (await model.predictProba(rows));
  return names.map((name) =>
    foldrace[FROM_SCORES[name] ?? name](labels, name in FROM_SCORES ? scores : predicted, options),
  );
}

/** The engine's draws: SplitMix64, seeded for each resample. */
function resample(rows, seed, index) {
  const wrap = (value) => BigInt.asUintN(64, value);
  const stream = (state) => () => {
    state = wrap(state + 0x9e3779b97f4a7c15n);
    let z = wrap((state ^ (state >> 30n)) * 0xbf58476d1ce4e5b9n);
    z = wrap((z ^ (z >> 27n)) * 0x94d049bb133111ebn);
    return z ^ (z >> 31n);
  };
  const next = stream(stream(BigInt(seed) ^ wrap(BigInt(index + 1) * 0xd1b54a32d192ed03n))());
  return rows.map(() => rows[Number(((next() >> 32n) * BigInt(rows.length)) >> 32n)]);
}

test.each(
  TASKS.flatMap((task) => [
    [task, false],
    [task, true],
  ]),
)('%s, weighted %s: equals a plain bootstrap', async (task, weighted) => {
  const model = await tree(mixedRows(task));
  const rows = mixedRows(task, 120, 2).map((row, index) => ({ ...row, w: (index % 4) / 2 }));
  const found = await model.evaluate(rows, {
    bootstrap: 21,
    seed: 3,
    weight: weighted ? 'w' : undefined,
  });
  const names = Object.keys(found.metrics);
  expect(names).toHaveLength(task === 'regression' ? 5 : 11);
  expectClose(Object.values(found.metrics), await plainScores(model, rows, names, weighted), 1e-12);
  const draws = await Promise.all(
    range(0, 21).map((index) => plainScores(model, resample(rows, 3, index), names, weighted)),
  );
  for (const [index, name] of names.entries()) {
    const sorted = draws.map((scores) => scores[index]).sort((a, b) => a - b);
    expectClose(
      found.intervals[name],
      [(sorted[0] + sorted[1]) / 2, (sorted[19] + sorted[20]) / 2],
      1e-10,
    );
  }
});

test.each(TASKS)(
  '%s: the same bits at any thread count, and others with another seed',
  async (task) => {
    const model = await tree(mixedRows(task));
    const rows = mixedRows(task, 500, 2);
    const one = await model.evaluate(rows, { threads: 1 });
    expect(await model.evaluate(rows, { threads: 4 })).toEqual(one);
    expect((await model.evaluate(rows, { seed: 1 })).intervals).not.toEqual(one.intervals);
  },
);

test("label metrics and the report follow the model's threshold", async () => {
  const rows = mixedRows('binary');
  const model = await thresholdModel(rows, 0.1);
  const found = await model.evaluate(rows);
  const labels = rows.map(({ y }) => y);
  const scores = await model.predictProba(rows);
  const decided = rows.map((_, row) => (scores.values[2 * row + 1] >= 0.1 ? 'yes' : 'no'));
  expect(found.confusion).toEqual(foldrace.confusionMatrix(labels, decided));
  expect(found.metrics.recall).toBe(foldrace.recall(labels, decided));
  expect(found.metrics.recall).toBeGreaterThan(foldrace.recall(labels, scores));
  expect(String(found)).toMatch(/positive class "yes", threshold 0\.1000\n300 rows/);
  expect(String(found)).toMatch(/\nf1 +0\.\d{4} +0\.\d{4} to 0\.\d{4}\n/);
  expect(String(found)).toMatch(new RegExp(`\nyes +${found.confusion.matrix[1].join(' +')}$`));
  expect(String(await model.evaluate(rows, { bootstrap: 0 }))).not.toMatch(/interval/);
});

test('rows without a target are left out and counted', async () => {
  const rows = mixedRows('binary');
  const model = await tree(rows);
  const found = await model.evaluate(
    rows.map((row, index) => (index < 7 ? { ...row, y: null } : row)),
  );
  expect(found).toEqual({
    ...(await model.evaluate(rows.slice(7))),
    warnings: [failure('MISSING_TARGET', /7 rows/)],
  });
});

test('says where a score is undefined, and gives no interval that rests on one row', async () => {
  const rows = mixedRows('binary');
  const model = await tree(rows);
  const negatives = rows.filter(({ y }) => y === 'no');
  const alone = await model.evaluate(negatives);
  expect([alone.metrics.auc, ...alone.intervals.auc]).toEqual([NaN, NaN, NaN]);
  expect(warningCodes(alone)).toEqual(['UNDEFINED_SCORE']);
  const rare = await model.evaluate([...negatives, rows.find(({ y }) => y === 'yes')]);
  // One positive row says nothing of how positive rows vary.
  expect(rare.intervals.auc).toEqual([NaN, NaN]);
  expect(rare.intervals.accuracy[0]).toBeLessThan(rare.metrics.accuracy);
  expect(rare.warnings).toEqual([]);
});

test('unknown labels are refused, with the nearest class', async () => {
  const spelt = (end) =>
    mixedRows('binary').map((row) => ({ ...row, y: (row.y === 'yes' ? '>50K' : '<=50K') + end }));
  await expect((await tree(spelt(''))).evaluate(spelt('.'))).rejects.toMatchObject(
    failure(
      'INVALID_DATA',
      /"<=50K\.", ">50K\."\. Its classes are "<=50K", ">50K"\..* For ">50K\.", did you mean ">50K"/,
    ),
  );
});

test('numeric classes match in any spelling, and words among them are named', async () => {
  const spelt = (no, yes) =>
    mixedRows('binary').map((row) => ({ ...row, y: row.y === 'yes' ? yes : no }));
  const model = await tree(spelt(0, 1));
  const expected = await model.evaluate(spelt(0, 1));
  expect(await model.evaluate(spelt(false, true))).toEqual(expected);
  expect(await model.evaluate(writeRows(scratch('a.csv'), spelt('0.0', '1.0')))).toEqual(expected);
  await expect(
    model.evaluate(writeRows(scratch('b.csv'), spelt(0, 'fraud'))),
  ).rejects.toMatchObject(failure('INVALID_DATA', /not know: "fraud"\. Its classes are 0, 1/));
});

test('refuses bad options and an absent target, and stops on a signal', async () => {
  const rows = mixedRows('binary', 5000);
  const model = await tree(rows);
  await expect(model.evaluate(rows, { bootstrap: -1 })).rejects.toMatchObject(
    failure('INVALID_OPTION', /bootstrap/),
  );
  await expect(model.evaluate(rows.map(({ y, ...rest }) => rest))).rejects.toMatchObject(
    failure('COLUMN_NOT_FOUND', /"y"/),
  );
  await expect(
    model.evaluate(rows, { bootstrap: 1e6, signal: AbortSignal.timeout(50) }),
  ).rejects.toMatchObject({ code: 'ABORTED' });
});
