// The report of `train` is about the model that was saved, and never stands in its way.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { loadModel, train } from '../../src';
import { abortError } from '../../src/core/native/job';
import * as fitting from '../../src/model/fit';
import * as writing from '../../src/report/html/write';
import { onRowsInTime } from '../../src/search/in-time';
import { warningCodes } from '../support/expect';
import { scratchFolder } from '../support/files';
import { generator, mixedRows, range } from '../support/tables';

const scratch = scratchFolder();
const report = scratch('report.html');
const sectionOf = (path) =>
  JSON.parse(readFileSync(path, 'utf8').match(/id="content">(.*?)<\/script>/s)[1]).sections[0];

afterEach(() => vi.restoreAllMocks());

// `late` is constant in the first split, and later the strongest column.
const { normal } = generator(1);
const rows = range(0, 600).map((day) => {
  const [early, late] = [normal(), day < 250 ? 0 : normal()];
  return { day, early, late, y: early + 5 * late + 0.1 * normal() };
});
const options = { target: 'y', models: ['linear'], holdout: { time: 'day' } };

test.each([true, false])('with refit %s, it explains the saved model', async (refit) => {
  await train(rows, { ...options, refit, report, out: scratch('model') });
  const model = await loadModel(scratch('model'));
  const { importance, contributions, training } = sectionOf(report);
  expect(importance.features).toEqual(await model.importance(rows.slice(480)));
  expect(importance.features[0].feature).toBe('late');
  expect(contributions.outputs[0].base).toBe((await model.explain(rows.slice(480))).base[0]);
  expect(training.refitted).toBe(refit);
});

test('it fits no model of its own', async () => {
  const fitCandidate = vi.spyOn(fitting, 'fitCandidate');
  await train(rows, options);
  const without = fitCandidate.mock.calls.length;
  await train(rows, { ...options, report });
  expect(without).toBeGreaterThan(0);
  expect(fitCandidate).toHaveBeenCalledTimes(2 * without);
});

test('the model is on disk before the page, and stays if the page fails', async () => {
  const out = scratch('first');
  vi.spyOn(writing, 'writeReport').mockRejectedValueOnce(new Error('No page.'));
  await expect(train(rows, { ...options, report, out })).rejects.toThrow('No page.');
  expect(existsSync(out)).toBe(true);
  mkdirSync(scratch('folder'));
  const { comparison } = await train(rows, { ...options, report: scratch('folder') });
  expect(warningCodes(comparison)).toContain('REPORT_UNWRITTEN');
});

test('where the time limit has passed, the page is written without the slow parts', async () => {
  const out = scratch('late');
  const now = performance.now.bind(performance);
  vi.spyOn(performance, 'now').mockImplementation(() => now() + (existsSync(out) ? 1e6 : 0));
  await train(mixedRows('binary'), { target: 'y', models: ['lda'], timeLimit: 500, report, out });
  const section = sectionOf(report);
  expect(section.diagnosis.rows).toBe(60);
  expect([section.importance, section.contributions]).toEqual([undefined, undefined]);
});

test('slow work is done on as many rows as end by the deadline', async () => {
  let clock = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => clock);
  const within = (deadline) => {
    clock = 0;
    return onRowsInTime({ fewest: 20, most: 300 }, deadline, undefined, async (count) => {
      clock += 100 * count;
      return count;
    });
  };
  expect(await within(100_000)).toBe(300);
  expect(await within(20_000)).toBeGreaterThan(60);
  expect(clock).toBeLessThan(20_000);
  expect(await within(3000)).toBe(20);
});

test("work is stopped at the deadline, and only the caller's signal makes that an error", async () => {
  const endless = (_, signal) =>
    new Promise((_, reject) => signal.addEventListener('abort', () => reject(abortError(signal))));
  const rowCounts = { fewest: 1, most: 9 };
  expect(await onRowsInTime(rowCounts, performance.now() + 20, undefined, endless)).toBeUndefined();
  await expect(
    onRowsInTime(rowCounts, performance.now() + 1e6, AbortSignal.timeout(20), endless),
  ).rejects.toMatchObject({ code: 'ABORTED' });
});
