import { beforeAll, describe, expect, test } from 'vitest';
import { fit } from '../../src';
import { scratchFolder, writeRows } from '../support/files';
import { mixedRows, range } from '../support/tables';
import { run } from './support';

const scratch = scratchFolder();

// Each job's thread takes one of glibc's arenas by chance, and each arena keeps its own high-water
// mark. That moves the peak by 50 MB and more at any time, with nothing leaked.
const ONE_ARENA = { env: { MALLOC_ARENA_MAX: '1' } };

/** The memory in use after a collection, in MB. A peak would depend on when the collector happened to run. */
const SETTLED = `const settled = async () => {
  for (let round = 0; round < 3; round++) {
    gc();
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  return process.memoryUsage().rss / 1e6;
};`;
const COLLECTING = { env: { ...ONE_ARENA.env, NODE_OPTIONS: '--expose-gc' } };

test('a thousand fits leave memory flat', () => {
  const program = `${SETTLED}
    (async () => {
      const rows = { a: data.a.slice(0, 2000), y: data.y.slice(0, 2000) };
      const sizes = [];
      for (let count = 1; count <= 1000; count++) {
        await foldrace.fit(rows, { target: 'y', model: { model: 'random-forest', trees: 8 } });
        if (count % 50 === 0) sizes.push(await settled());
      }
      console.log(sizes[19] - sizes[9]);
    })();`;
  // Five hundred of these models, were they kept, would take about 75 MB.
  expect(Number(run(program, COLLECTING))).toBeLessThan(30);
});

test('loaded models prompt the collector, and leave memory flat', async () => {
  // About 200 kB in memory from a small file, so the bytes read do not prompt a collection.
  const model = { model: 'adaboost', trees: 100 };
  await (await fit(mixedRows('multiclass'), { target: 'y', model })).save(scratch('model'));
  const program = `${SETTLED}
    (async () => {
      const load = () => foldrace.loadModel(${JSON.stringify(scratch('model'))});
      const sizes = [];
      for (let count = 1; count <= 2000; count++) {
        await load();
        if (count % 100 === 0) sizes.push(await settled());
      }
      for (let count = 0; count < 5000; count++) await load();
      console.log(JSON.stringify([sizes[19] - sizes[9], process.resourceUsage().maxRSS / 1000]));
    })();`;
  // A thousand of them take 200 MB, and so the last five thousand would take 1 GB.
  const [growth, peak] = JSON.parse(run(program, COLLECTING));
  expect(growth).toBeLessThan(40);
  expect(peak).toBeLessThan(500);
});

describe.runIf(process.platform === 'linux')('under a cap on memory', () => {
  beforeAll(() => {
    writeRows(
      scratch('long.csv'),
      range(0, 1_000_000).map((row) => ({
        a: row,
        b: row % 7,
        c: 1,
        d: 2,
        e: 3,
        f: 4,
        g: 5,
        h: 6,
      })),
    );
  });

  test.each([
    [
      'a forest',
      "foldrace.fit(big, { target: 'y', model: { model: 'random-forest', trees: 2, maxDepth: 4 } })",
    ],
    [
      'a search',
      "foldrace.compare(big, { target: 'y', models: ['logistic', 'lda'], predictions: true })",
    ],
    ['a read', 'foldrace.readTable(file)'],
    ['a description', 'foldrace.describe(big)'],
    ['a curve', 'foldrace.rocCurve(big.y, big.a)'],
  ])('%s fails with an error, and works once there is room', (_, call) => {
    const program = `
      const file = ${JSON.stringify(scratch('long.csv'))};
      const long = (valueAt) => new Float64Array(2e6).map((_, row) => valueAt(row));
      let big = data;
      const cap = (bytes) => child_process.execSync('prlimit --pid ' + process.pid + ' --data=' + bytes + ':');
      const used = () => 1024 * /VmData:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1];
      const attempt = async () => { await ${call}; };
      (async () => {
        const outcomes = [];
        await fs.promises.stat(file); // Node aborts if its own thread pool cannot start
        big = { a: long(Math.sin), b: long(Math.cos), y: long((row) => row % 2) };
        for (const spare of [20e6, 40e6, 60e6, 100e6, 160e6, 4e9]) {
          gc();
          await new Promise((resolve) => setTimeout(resolve, 50));
          cap(used() + spare);
          outcomes.push(await attempt().then(() => 'done', (error) => error.message));
          cap('unlimited');
        }
        console.log(JSON.stringify(outcomes));
      })();`;
    const outcomes = JSON.parse(run(program, { env: { NODE_OPTIONS: '--expose-gc' } }));
    expect(outcomes[0]).not.toBe('done');
    expect(outcomes.at(-1)).toBe('done');
    for (const outcome of outcomes)
      expect(outcome).toMatch(/^done$|Out of memory|allocation failed/);
  });
});
