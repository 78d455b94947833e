import { afterAll, expect, inject, test, vi } from 'vitest';
import { compare, train } from '../../src';
import { lease, stopIdleApplications } from '../../src/executors/spark/lease';
import { writeParts } from '../partitions/support';
import { warningCodes } from '../support/expect';
import { QUICK, scratchFolder } from '../support/files';
import { ENDLESS } from '../support/learners';
import { mixedRows, richRows } from '../support/tables';
import { CONF, onCluster, processes, timeless } from './support';

const scratch = scratchFolder();
const executor = onCluster();
const rows = mixedRows('binary', 600);
const base = { target: 'y', splits: { method: 'kfold', count: 3 } };
const workers = () => processes(/foldrace-standalone-.*spark\/worker\.js/);
const drivers = () => processes(new RegExp(`SparkSubmit --master ${inject('master')}`));

afterAll(stopIdleApplications);

test('searches at once share one application, and give the bits that they give here', async () => {
  const searches = [
    [rows, { ...base, predictions: true }],
    [
      mixedRows('regression'),
      { ...base, models: [{ model: 'elastic-net', alpha: [0.01, 0.1] }, 'random-forest'] },
    ],
    [rows, { ...base, by: 'count', models: ['logistic', 'knn'] }],
    [richRows('binary'), { ...base, models: ['logistic', 'gradient-boosting'] }],
    [rows, { ...base, race: true, models: ['logistic', 'lda', 'baseline'] }],
    [mixedRows('regression', 150), { ...base, effort: 'good' }],
  ];
  const found = await Promise.all(
    searches.map(([data, options]) => compare(data, { ...options, executor })),
  );
  expect(drivers().length).toBe(1);
  for (const [index, [data, options]] of searches.entries())
    expect(timeless(found[index])).toEqual(timeless(await compare(data, options)));
});

test('train chooses the same model and threshold, and its checkpoint resumes here', async () => {
  const options = {
    ...base,
    models: ['logistic', 'lda'],
    threshold: 'f1',
    checkpoint: scratch('log'),
  };
  const done = [];
  const spread = await train(rows, {
    ...options,
    executor,
    onProgress: (progress) => done.push(progress.done),
  });
  expect(done).toEqual([0, 1, 2, 3, 4, 5, 6]);
  const restored = [];
  const local = await train(rows, {
    ...options,
    onProgress: (progress) => restored.push(progress.done),
  });
  expect(restored).toEqual([6]);
  expect(timeless(spread)).toEqual(timeless(local));
});

test('a time limit keeps what has finished, and ends the tasks', async () => {
  const comparison = await compare(rows, {
    ...base,
    models: [ENDLESS, 'logistic'],
    timeLimit: 10,
    executor,
  });
  expect(comparison.results.map(({ status }) => status)).toEqual(['ok', 'timed-out']);
  expect(warningCodes(comparison)).toEqual(['TIME_LIMIT']);
  await vi.waitFor(() => expect(workers()).toEqual([]), { timeout: 30_000 });
});

function killExecutorOf(busy) {
  const parents = new Map(processes(/./).map((each) => [each.pid, each]));
  let jvm = busy;
  while (!jvm.command.includes('CoarseGrainedExecutorBackend')) jvm = parents.get(jvm.parent);
  process.kill(jvm.pid, 'SIGKILL');
}

test('killing an executor in mid-run changes nothing', async () => {
  const options = {
    ...base,
    models: [{ model: 'gradient-boosting', trees: 3000, leaves: [4, 8] }],
  };
  const searching = compare(rows, { ...options, executor });
  killExecutorOf(await vi.waitUntil(() => workers()[0], { timeout: 60_000, interval: 10 }));
  expect(timeless(await searching)).toEqual(timeless(await compare(rows, options)));
});

test('nor does it while boosting across partitions', async () => {
  const folder = await writeParts(scratch('parts'), rows, 3);
  const options = { ...base, models: [{ model: 'gradient-boosting', trees: 60 }], executor };
  const calm = await train(folder, options);
  let killed = 0;
  const onProgress = ({ done }) => done === 1 && killed++ === 0 && killExecutorOf(workers()[0]);
  const disturbed = await train(folder, { ...options, onProgress });
  expect(killed).toBeGreaterThan(0);
  // An executor that comes late makes a smaller worker group, whose sums of scores round differently.
  const plain = (training, reviver) => JSON.parse(JSON.stringify(timeless(training)), reviver);
  const near = (_, value) => (typeof value === 'number' ? expect.closeTo(value, 12) : value);
  expect(plain(disturbed)).toEqual(plain(calm, near));
  expect(await disturbed.model.predictProba(rows)).toEqual(await calm.model.predictProba(rows));
});

test('an abort leaves no process behind', async () => {
  const stop = new AbortController();
  const searching = compare(rows, { ...base, models: [ENDLESS], signal: stop.signal, executor });
  await vi.waitUntil(() => workers().length > 0, { timeout: 60_000 });
  stop.abort();
  await expect(searching).rejects.toMatchObject({ code: 'ABORTED' });
  expect(drivers()).toEqual([]);
  const executors = () =>
    processes(/CoarseGrainedExecutorBackend.*--worker-url spark:\/\/Worker@127\.0\.0\.1/);
  await vi.waitFor(() => expect([...workers(), ...executors()]).toEqual([]), { timeout: 30_000 });
});

test.skipIf(QUICK)(
  'a cluster that starts with no executor grows to fit the parts, up to its bound',
  async () => {
    const conf = {
      ...CONF,
      'spark.dynamicAllocation.enabled': true,
      'spark.dynamicAllocation.shuffleTracking.enabled': true,
    };
    const elastic = onCluster({ conf });
    const cluster = await lease(elastic);
    expect((await cluster.layout(['a', 'b', 'c'])).peers).toBe(2);
    await cluster.end();
    const folder = await writeParts(scratch('elastic'), rows, 3);
    const splits = { method: 'group-kfold', column: 'count', count: 2 };
    const options = { target: 'y', models: ['lda'], splits };
    const aucOf = async (more) =>
      (await compare(folder, { ...options, ...more })).results[0].metrics.auc.mean;
    expect(await aucOf({ executor: elastic })).toBeCloseTo(await aucOf({}), 9);
  },
);
