import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { planSplits } from '../../src/splits/plan';
import { type SplitSpec, splitColumn } from '../../src/splits/spec';
import { inputOf } from './input';

const RUNS = { seed: 1, numRuns: 200 };
const labels = [0, 1, 0, 1, 0, 1, 0, 1, 0, 1];
const ascending = (rows: Iterable<number>) => [...rows].sort((a, b) => a - b);
const failure = (code: string, text: string) => ({ code, message: expect.stringContaining(text) });

describe('defaults', () => {
  test('five shuffled folds, stratified where there are classes', async () => {
    const settings = { count: 5, shuffle: true, repeats: 1 };
    expect(await planSplits(undefined, inputOf({ labels }))).toMatchObject({
      spec: { method: 'stratified-kfold', ...settings },
      warnings: [],
    });
    expect((await planSplits(undefined, inputOf({ rows: 10 }))).spec).toEqual({
      method: 'kfold',
      ...settings,
    });
  });

  test.each([2, 3, 4])('%i rows get as many folds, with a warning', async (rows) => {
    const { splits, warnings } = await planSplits(undefined, inputOf({ rows }));
    expect(splits).toHaveLength(rows);
    expect(warnings).toEqual([failure('FEWER_FOLDS', `is ${rows} instead of 5`)]);
  });

  test('splitColumn names the group or time column', () => {
    expect(splitColumn({ method: 'group-kfold', column: 'shop' })).toBe('shop');
    expect(splitColumn({ method: 'time-series', column: 'day' })).toBe('day');
    expect(splitColumn('time-series')).toBeUndefined();
    expect(splitColumn([{ train: [0], test: [1] }])).toBeUndefined();
  });
});

describe('rare classes', () => {
  const methods = ['kfold', 'stratified-kfold', 'shuffle', 'stratified-shuffle'] as const;

  test.each(methods)('%s names the class and goes on', async (method) => {
    const input = inputOf({ labels: [...labels, ...labels, 2], classNames: ['a', 'b', 'c'] });
    const { warnings } = await planSplits(method, input);
    expect(warnings).toEqual([failure('RARE_CLASS', 'Class "c" (1 row)')]);
  });

  test('every split holds each row once, however rare the classes', async () => {
    const someLabels = fc.array(fc.nat(12), { minLength: 2, maxLength: 40 });
    const property = fc.asyncProperty(
      fc.constantFrom(...methods),
      someLabels,
      fc.nat(),
      async (method, labels, seed) => {
        const { splits } = await planSplits(method, inputOf({ labels, seed }));
        expect(splits.length).toBeGreaterThan(1);
        for (const { train, test } of splits) {
          expect(Math.min(train.length, test.length)).toBeGreaterThan(0);
          expect(ascending([...train, ...test])).toEqual([...labels.keys()]);
        }
      },
    );
    await fc.assert(property, RUNS);
  });
});

test('training times come strictly before test times, whatever the ties', async () => {
  const someTimes = fc.array(fc.nat(6), { maxLength: 60 });
  const property = fc.asyncProperty(someTimes, fc.nat(2), async (extra, gap) => {
    const column = [...extra, 8, 7, 6, 5, 4, 3, 2, 1, 0];
    const spec = { method: 'time-series', column: 'c', count: 3, gap } as const;
    const { splits } = await planSplits(spec, inputOf({ column }));
    expect(splits).toHaveLength(3);
    for (const { train, test } of splits) {
      expect(Math.min(train.length, test.length)).toBeGreaterThan(0);
      const first = Math.min(...[...test].map((row) => column[row]));
      expect(Math.max(...[...train].map((row) => column[row]))).toBeLessThan(first);
      expect(train.length).toBe(column.filter((time) => time < first).length - gap);
    }
    const tested = splits.flatMap(({ test }) => [...test]);
    expect(new Set(tested).size).toBe(tested.length);
  });
  await fc.assert(property, RUNS);
});

test("the caller's own indices are copied in their order", async () => {
  const train = Uint32Array.of(3, 0, 3);
  const plan = await planSplits([{ train, test: [2, 1] }], inputOf({ rows: 5 }));
  train.fill(4);
  expect(plan.splits).toEqual([{ train: Uint32Array.of(3, 0, 3), test: Uint32Array.of(2, 1) }]);
});

test('a large plan leaves the event loop free', async () => {
  let turned = false;
  setImmediate(() => {
    turned = true;
  });
  await planSplits(undefined, inputOf({ rows: 5_000_000 }));
  expect(turned).toBe(true);
});

describe('refusals', () => {
  test.each([
    ['k-fold', 'one of stratified-kfold, kfold'],
    [null, 'found null'],
    [{ method: 'kfold', folds: 3 }, "(count, shuffle, repeats), found 'folds'"],
    [{ method: 'kfold', toString: 3 }, "found 'toString'"],
    [{ method: 'kfold', count: 1 }, 'splits.count: expected an integer of at least 2, found 1'],
    [{ method: 'kfold', count: 11 }, 'at most 10, the number of rows'],
    [{ method: 'kfold', shuffle: 'no' }, 'splits.shuffle'],
    [{ method: 'kfold', shuffle: false, repeats: 2 }, 'splits.repeats'],
    [{ method: 'shuffle', testSize: 1.5 }, 'splits.testSize'],
    [{ method: 'shuffle', testSize: 0.95 }, 'some of the 10 rows to train on'],
    ['stratified-shuffle', 'Use shuffle for regression'],
    ['group-kfold', 'splits.column'],
    [{ method: 'group-kfold', column: 'c', count: 3 }, 'at most 2, the number of groups in "c"'],
    [{ method: 'time-series', column: 'c' }, 'at most 1, the distinct times'],
    [{ method: 'time-series', gap: 5 }, 'Lower count, testSize or gap'],
    [[], 'at least one'],
    [[[[0], [1]]], 'expected { train, test }'],
    [[{ train: [0], test: [1], valid: [2] }], "found 'valid'"],
    [[{ train: [0], test: [] }], 'splits[0].test'],
    [[{ train: [0, 10], test: [1] }], 'splits[0].train[1]: expected a row index from 0 to 9'],
    [[{ train: [0.5], test: [1] }], 'found 0.5'],
    [[{ train: [0, 1], test: [1] }], 'both train and test, found 1'],
    [[{ train: [0], test: [1, 1] }], 'no row twice'],
  ])('%j', async (spec, text) => {
    await expect(planSplits(spec as SplitSpec, inputOf({ column: labels }))).rejects.toMatchObject(
      failure('INVALID_OPTION', text),
    );
  });

  test.each([
    ['time-series', [1, 2, null, 4], 'missing value at row index 2'],
    ['time-series', ['a', 'b', 'c'], 'found text'],
    ['group-kfold', ['a', null, 'b'], 'missing value at row index 1'],
    ['group-kfold', ['a', 'a'], 'at least 2 groups'],
    ['group-kfold', ['a'], 'at least 2 rows'],
  ] as const)('%s by %j', async (method, column, text) => {
    await expect(
      planSplits({ method, column: 'c' }, inputOf({ column: [...column] })),
    ).rejects.toMatchObject(failure('INVALID_DATA', text));
  });

  test.each([
    [{ method: 'kfold', repeats: 1e9 }, 'the limit is 100000'],
    [{ method: 'shuffle', count: 1e5 }, 'a quarter of the memory'],
  ] as const)('%j is too large', async (spec, text) => {
    await expect(planSplits(spec, inputOf({ rows: 1e9 }))).rejects.toMatchObject(
      failure('LIMIT_EXCEEDED', text),
    );
  });
});
