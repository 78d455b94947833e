import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fit, readTable, train, writeTable } from '../../src';
import { failure, warningCodes } from '../support/expect';
import { runCommand, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

const scratch = scratchFolder();
const out = scratch('churn.foldrace');
const { model, holdout } = await train(mixedRows('binary', 600), {
  target: 'y',
  models: ['logistic'],
  out,
});
const fresh = mixedRows('binary', 400, 2);

test('predict and evaluate take a threshold', async () => {
  const moved = model.withThreshold(0.05);
  expect(await model.predict(fresh, { threshold: 0.05 })).toEqual(await moved.predict(fresh));
  expect(await model.predict(fresh)).not.toEqual(await moved.predict(fresh));
  expect((await model.evaluate(fresh, { threshold: 0.05 })).confusion).toEqual(
    (await moved.evaluate(fresh)).confusion,
  );
});

describe('the top rows', () => {
  test.each(['yes', 'no'])(
    'are the likeliest for %s, with only the reasons that push that way',
    async (towards) => {
      const { classes, values } = await model.predictProba(fresh);
      const scores = fresh.map((_, row) => values[2 * row + classes.indexOf(towards)]);
      const top = await model.predictTop(fresh, { top: 300, towards, explain: 4 });
      expect(top.map(({ row }) => row)).toEqual(
        [...scores.keys()].sort((a, b) => scores[b] - scores[a]).slice(0, 300),
      );
      const { features, values: all } = await model.explain(fresh);
      for (const { row, score, reasons } of top) {
        const pushes = (at) => (towards === 'yes' ? 1 : -1) * all[4 * row + at];
        const expected = [0, 1, 2, 3]
          .filter((at) => pushes(at) > 0)
          .sort((a, b) => pushes(b) - pushes(a));
        expect([score, ...reasons.map(({ column }) => column)]).toEqual([
          scores[row],
          ...expected.map((at) => features[at]),
        ]);
      }
    },
  );

  test('of a file of many batches are those of all its rows, with their kept columns', async () => {
    const rows = mixedRows('binary', 150_000, 3).map((row, at) => ({ id: `c${at}`, ...row }));
    await writeTable(rows, scratch('many.parquet'));
    const expected = await model.predictTop(rows, { top: 7, explain: 1 });
    for (const file of [scratch('many.parquet'), writeRows(scratch('many.csv'), rows)]) {
      await model.predictFile(file, scratch('top.arrow'), { top: 7, explain: 1, keep: ['id'] });
      const written = (await readTable(scratch('top.arrow'))).toArray();
      expect(
        written.map((each) => [each.row_index, each.id, each.probability_yes, each.reason_1]),
      ).toEqual(
        expected.map(({ row, score, reasons }) => [row, `c${row}`, score, reasons[0].column]),
      );
    }
  });

  test('in regression may be the lowest, and with many classes need one named', async () => {
    const line = await fit(mixedRows('regression'), { target: 'y', model: 'linear' });
    const [lowest] = await line.predictTop(fresh, { top: 1, towards: 'low' });
    expect(lowest.prediction).toBe(Math.min(...(await line.predict(fresh))));
    const many = await fit(mixedRows('multiclass'), { target: 'y', model: 'lda' });
    await expect(many.predictTop(fresh, { top: 1 })).rejects.toMatchObject(
      failure('INVALID_OPTION', /must name one/),
    );
  });
});

test('a number far outside the training range is pointed out, for a row and for a table', async () => {
  expect(model.predictRow(fresh[0]).warnings).toBeUndefined();
  const wild = { ...fresh[0], b: 5000 };
  expect(warningCodes(model.predictRow(wild))).toEqual(['OUT_OF_RANGE']);
  const messages = [];
  await model.predict([...fresh, wild], { onWarning: ({ message }) => messages.push(message) });
  expect(messages).toEqual([
    expect.stringMatching(/"b" is far outside .* in 1 of 401 rows, such as 5000/),
  ]);
});

test('evaluate gives the scores at training, a naive guess and each group', async () => {
  const { atTraining, naive, groups } = await model.evaluate(fresh, { by: 'colour' });
  expect(atTraining.holdout.auc).toBeCloseTo(holdout.metrics.auc, 5);
  expect(naive.metrics.accuracy).toBeCloseTo(
    fresh.filter(({ y }) => y === naive.guess).length / 400,
    12,
  );
  expect(groups.map(({ group }) => group)).toEqual(['blue', 'green', 'grey', 'red', null]);
  const red = await model.evaluate(fresh.filter(({ colour }) => colour === 'red'));
  expect(groups[3]).toMatchObject({
    rows: red.rows,
    metrics: red.metrics,
    intervals: red.intervals,
  });
  const file = writeRows(scratch('fresh.csv'), fresh);
  const { stdout } = runCommand([
    'evaluate',
    out,
    file,
    '--by',
    'colour',
    '--report',
    scratch('page.html'),
  ]);
  expect(stdout).toMatch(/at training[\s\S]*\(missing\)/);
  expect(readFileSync(scratch('page.html'), 'utf8')).toContain('"evaluated"');
  expect(runCommand(['evaluate', out, file, '--report', out]).stderr).toMatch(/overwrite/);
});
