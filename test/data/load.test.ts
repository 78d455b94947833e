import { describe, expect, test } from 'vitest';
import { didYouMean, nearest } from '../../src/core/text/nearest';
import { findColumn, takeRows } from '../../src/data/columns';
import { loadFrame } from '../../src/data/load';
import { cells, entries, failure, types } from './helpers';

describe('objects', () => {
  test('rows may lack keys, and gaps are never 0', async () => {
    const frame = await loadFrame([
      { n: 1, t: 'x', b: true },
      { n: null, t: undefined, d: new Date(5) },
      { b: false, t: '1', n: 2n },
    ]);
    expect(types(frame)).toEqual(['number', 'text', 'boolean', 'date']);
    expect(cells(frame)).toEqual({
      n: [1, null, 2],
      t: ['x', null, '1'],
      b: [1, null, 0],
      d: [null, 5, null],
    });
  });

  test('columns may be typed or plain arrays', async () => {
    const frame = await loadFrame({
      schema: Float32Array.of(0.5, NaN),
      batches: BigInt64Array.of(1n, -2n),
      marked: [1, 'NA'],
      mixed: [1, 'x'],
    });
    expect(cells(frame)).toEqual({
      schema: [0.5, null],
      batches: [1, -2],
      marked: [1, null],
      mixed: ['1', 'x'],
    });
  });

  test('__proto__ and constructor are ordinary names', async () => {
    const rows = JSON.parse('[{"__proto__": "__proto__", "constructor": 1}, {}]');
    expect(entries(await loadFrame(rows))).toEqual([
      ['__proto__', ['__proto__', null]],
      ['constructor', [1, null]],
    ]);
  });

  test('`types` converts', async () => {
    const data = {
      a: ['1.5', ''],
      b: Float64Array.of(7, NaN),
      c: ['yes', 'no'],
      d: ['1970-01-02', null],
    };
    const frame = await loadFrame(data, {
      types: { a: 'number', b: 'text', c: 'boolean', d: 'date' },
    });
    expect(cells(frame)).toEqual({
      a: [1.5, null],
      b: ['7', null],
      c: [1, 0],
      d: [86_400_000, null],
    });
  });

  test.each([
    [{ a: [1, 2], b: [1] }, /"b" has 1 values, but column "a" has 2/],
    [{ a: 1 }, /array for column "a"/],
    [{ a: [1, 2, 'oops'] }, /index 2: .*"oops"/],
    [{ a: [1, true] }, /mixes number and boolean/],
    [[{ a: {} }], /index 0: .*column "a"/],
    [[[1, 2]], /index 0: expected an object/],
    [null, /Expected an Arrow table/],
  ])('%j is refused', async (data, pattern) => {
    await expect(loadFrame(data)).rejects.toMatchObject(failure('INVALID_DATA', pattern));
  });

  test('a long conversion lets the event loop run, and can be stopped from it', async () => {
    const stop = new AbortController();
    setImmediate(() => stop.abort());
    const column = new Array(1_000_000).fill('x');
    const data = Object.fromEntries(Array.from({ length: 50 }, (_, index) => [index, column]));
    await expect(loadFrame(data, { signal: stop.signal })).rejects.toMatchObject({
      code: 'ABORTED',
    });
  });
});

test.each([
  [{ seperator: ';' }, /Did you mean "separator"/],
  [{ separator: ';;' }, /`separator` must be one/],
  [{ types: { a: 'int' } }, /`types` must be/],
  [{ missing: [-999] }, /`missing` must be/],
  [{ threads: 0 }, /`threads` must be/],
])('the options %j are refused', async (options, pattern) => {
  await expect(loadFrame({ a: [1] }, options)).rejects.toMatchObject(
    failure('INVALID_OPTION', pattern),
  );
});

test('findColumn takes another letter case only where one column fits', async () => {
  const frame = await loadFrame({ Survived: [1], age: [1], AGE: [2] });
  expect(findColumn(frame, 'survived', 'target').name).toBe('Survived');
  expect(findColumn(frame, 'AGE', 'target').name).toBe('AGE');
  expect(() => findColumn(frame, 'Age', 'target')).toThrow('Did you mean "age" or "AGE"?');
  expect(() => findColumn(frame, 'y', 'target')).toThrow('(target). The columns are "Survived",');
});

test('takeRows', async () => {
  const frame = await takeRows(
    await loadFrame({ n: [1, 2, null], t: ['x', null, 'z'] }),
    Uint32Array.of(2, 1, 2),
  );
  expect(cells(frame)).toEqual({ n: [null, 2, null], t: ['z', null, 'z'] });
});

test('nearest finds slips, other spellings and parts', () => {
  const known = ['random-forest', 'maxDepth', 'trees'];
  expect(nearest('teres', known)).toEqual(['trees']);
  expect(nearest('max_depth', known)).toEqual(['maxDepth']);
  expect(nearest('forest', known)).toEqual(['random-forest']);
  expect(didYouMean('svm', known)).toBe('');
});
