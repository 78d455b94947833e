// Whether whole numbers are class codes or quantities, on generated tables.
import { expect, test, vi } from 'vitest';
import { compare, describe } from '../../src';
import { writeParts } from '../partitions/support';
import { onPeers } from '../support/cluster';
import { failure } from '../support/expect';
import { scratchFolder } from '../support/files';
import { generator, range } from '../support/tables';

vi.mock('../../src/executors/spark/with-cluster', async () => ({
  withCluster: (await import('../support/cluster')).withPlainCluster,
}));

const scratch = scratchFolder();
const CODES = range(0, 25).map((at) => 101 + ((at * at * 37) % 887));

/** Each label has a cloud of points around a random centre. */
function clouds(labels, count, seed = 1, apart = 2) {
  const { normal, below } = generator(seed);
  const centres = labels.map(() => range(0, 4).map(() => apart * normal()));
  return range(0, count).map(() => {
    const at = below(labels.length);
    const [a, b, c, d] = centres[at].map((centre) => centre + normal());
    return { a, b, c, d, y: labels[at] };
  });
}

/** `target` gets a value that `a` tells, unless `isNoise`. */
function quantities(target, count, seed = 1, isNoise = false) {
  const random = generator(seed);
  return range(0, count).map(() => {
    const a = random.normal();
    return { a: isNoise ? random.normal() : a, b: random.normal(), y: target(a, random) };
  });
}

function poisson(a, { uniform }) {
  const least = Math.exp(-Math.exp(1 + 0.6 * a));
  let count = 0;
  for (let product = uniform(); product > least; product *= uniform()) count++;
  return Math.min(count, 18);
}
const rating = (a) => Math.max(1, Math.min(5, Math.round(3 + a)));
const age = (a, { normal }) => Math.round(45 + 8 * a + 8 * normal());
const mostlyZero = (a, { uniform }) =>
  uniform() < 0.7 ? 0 : CODES[Math.floor(Math.abs(a) * 97) % 25];
const PRICES = CODES.map((code) => 10 * code + 9);

const taskOf = async (data, options = {}) =>
  (await describe(data, { target: 'y', ...options })).target.task;

test.each([
  ['1 and 2', 'classification', (seed) => quantities((a) => (a > 0 ? 2 : 1), 200, seed)],
  [
    'three classes in a row',
    'classification',
    (seed) => quantities((a) => Number(a > -0.5) + Number(a > 0.5), 150, seed),
  ],
  ['ratings', 'classification', (seed) => quantities(rating, 500, seed)],
  ['digits', 'classification', (seed) => clouds(range(0, 10), 500, seed)],
  ['digits beside noise', 'classification', (seed) => clouds(range(0, 10), 500, seed, 0)],
  ['a few codes in a tiny table', 'classification', (seed) => clouds(CODES.slice(0, 7), 20, seed)],
  ['25 codes', 'classification', (seed) => clouds(CODES, 600, seed)],
  ['40 classes, numbered in turn', 'classification', (seed) => clouds(range(0, 40), 800, seed)],
  [
    'digits in a sorted, numbered table',
    'classification',
    (seed) =>
      clouds(range(0, 10), 500, seed)
        .sort((p, q) => p.y - q.y)
        .map((row, id) => ({ id, ...row })),
  ],
  ['counts', 'regression', (seed) => quantities(poisson, 600, seed)],
  ['counts beside noise', 'regression', (seed) => quantities(poisson, 600, seed, true)],
  [
    'marks from 0 to 9',
    'regression',
    (seed) => quantities((a) => Math.floor(10 / (1 + Math.exp(-1.7 * a))), 400, seed),
  ],
  ['ages', 'regression', (seed) => quantities(age, 2000, seed)],
  ['ages beside noise', 'regression', (seed) => quantities(age, 2000, seed, true)],
  ['ages in a tiny table', 'regression', (seed) => quantities(age, 12, seed)],
  ['the prices of 25 products', 'regression', (seed) => clouds(PRICES, 600, seed)],
  ['an amount that is mostly zero', 'regression', (seed) => quantities(mostlyZero, 2000, seed)],
])('%s: %s', async (_, task, make) => {
  const seeds = range(1, 9);
  expect(await Promise.all(seeds.map((seed) => taskOf(make(seed))))).toEqual(seeds.map(() => task));
});

test('where nothing tells, the error asks for the task, and any hint settles it', async () => {
  const rows = clouds(CODES, 600, 1, 0);
  const options = { target: 'y', models: ['baseline'] } as const;
  const asking = failure('INVALID_OPTION', /25 different whole numbers.*`task`/);
  await expect(compare(rows, options)).rejects.toMatchObject(asking);
  await expect(taskOf(rows)).rejects.toMatchObject(asking);
  expect((await compare(rows, { ...options, task: 'regression' })).task).toBe('regression');
  expect((await compare(rows, { ...options, metric: 'accuracy' })).task).toBe('classification');
});

test.each([
  ['counts', 'regression', quantities(poisson, 600)],
  ['codes', 'classification', clouds(CODES, 600)],
])('a search, and a table in partitions, take %s alike', async (name, task, rows) => {
  const folder = await writeParts(scratch(name), rows, 3);
  expect((await compare(folder, { target: 'y', models: ['baseline'] })).task).toBe(task);
  expect(await taskOf(folder, { executor: onPeers(2) })).toBe(task);
});
