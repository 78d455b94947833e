import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as columns from '../../src/core/native/columns';

const numbers = fc.array(fc.constantFrom(NaN, 0, 1, 2.5, -3, Infinity), { maxLength: 2000 });
const codes = fc.array(fc.integer({ min: -1, max: 4 }), { maxLength: 2000 });
const isPresent = (value: number): boolean => !Number.isNaN(value);

test('gather keeps the kind of array, and gives a missing value for a row that is not there', () => {
  const rows = Int32Array.of(2, -1, 0, 3);
  expect(columns.gather(Float64Array.of(5, 6, 7), rows)).toEqual(Float64Array.of(7, NaN, 5, NaN));
  expect(columns.gather(Float32Array.of(5, 6, 7), rows)).toEqual(Float32Array.of(7, NaN, 5, NaN));
  for (const Kind of [Int8Array, Int16Array, Int32Array])
    expect(columns.gather(Kind.of(5, 6, 7), rows)).toEqual(Kind.of(7, -1, 5, -1));
  expect(columns.gather(BigInt64Array.of(5n, 6n, 7n), rows)).toEqual(
    BigInt64Array.of(7n, -1n, 5n, -1n),
  );
  expect(columns.gather(new Float64Array(), new Uint32Array())).toEqual(new Float64Array());
});

test('rows of a matrix are written, and its columns are read', () => {
  const matrix = new Float64Array(6);
  columns.scatter(matrix, Uint32Array.of(2, 0), Float64Array.of(1, 2, 3, 4));
  expect([...matrix]).toEqual([3, 4, 0, 0, 1, 2]);
  expect([...columns.matrixColumn(matrix, 2, 1)]).toEqual([4, 0, 2]);
  expect(() => columns.scatter(matrix, Uint32Array.of(3), Float64Array.of(1, 2))).toThrow('row');
});

test('codes are counted and sorted as plain loops would', () => {
  fc.assert(
    fc.property(codes, (list) => {
      const rowsOf = (code: number): number[] => [...list.keys()].filter((at) => list[at] === code);
      const given = Int32Array.from(list);
      const counts = [0, 1, 2, 3, 4].map((code) => rowsOf(code).length);
      expect([...columns.countCodes(given, 5)]).toEqual(counts);
      const halves = new Float64Array(list.length).fill(0.5);
      expect([...columns.countCodes(given, 5, halves)]).toEqual(counts.map((count) => count / 2));
      expect([...columns.rowsByCode(given, 5)]).toEqual([0, 1, 2, 3, 4, -1].flatMap(rowsOf));
    }),
  );
});

test('numbers are summed up and told apart as plain loops would', async () => {
  await fc.assert(
    fc.asyncProperty(numbers, async (list) => {
      const given = Float64Array.from(list);
      const present = list.filter(isPresent);
      expect(columns.summarize(given)).toEqual({
        present: present.length,
        sum: present.reduce((a, b) => a + b, 0),
        min: Math.min(...present),
        max: Math.max(...present),
        areWhole: present.every(Number.isInteger),
      });
      expect([...columns.presentRows([given], list.length)]).toEqual(
        [...list.keys()].filter((row) => isPresent(list[row])),
      );
      expect(columns.sorted(given)).toEqual(given.toSorted());
      const expected = (values: number[]): columns.Distinct => ({
        values: Float64Array.from(values),
        codes: Int32Array.from(list, (value) => values.indexOf(value)),
      });
      const seen = [...new Set(present)];
      expect(columns.distinct(given)).toEqual(expected(seen));
      expect(columns.distinct(given, 2)).toEqual(seen.length > 2 ? undefined : expected(seen));
      expect(await columns.sortedDistinct(given)).toEqual(expected(seen.sort((a, b) => a - b)));
    }),
  );
});

test('columns are subtracted and multiplied row by row', () => {
  const [left, right] = [Float64Array.of(5, NaN), Float64Array.of(2, 1)];
  expect([...columns.combine(left, '-', right)]).toEqual([3, NaN]);
  expect([...columns.combine(left, '*', right)]).toEqual([10, NaN]);
});

test('lists of rows are joined in ascending order', () => {
  const lists = [Uint32Array.of(7, 2), new Uint32Array(), Uint32Array.of(0, 7, 9)];
  expect([...columns.unionOf(lists)]).toEqual([0, 2, 7, 9]);
  expect([...columns.unionOf([])]).toEqual([]);
});

test('a value falls in the bin of the last edge that it reaches', () => {
  const bins = columns.binsOf(Float64Array.of(-1, 0, 0.9, 1, 2, 9), Float64Array.of(0, 1, 2));
  expect([...bins]).toEqual([0, 0, 0, 1, 2, 2]);
});

test('the first likeliest class is predicted, or the positive one from the threshold up', () => {
  const values = Float64Array.of(0.5, 0.5, 0.3, 0.7, 0.2, 0.8);
  expect([...columns.decideClasses(values, 2, 1, null)]).toEqual([0, 1, 1]);
  expect([...columns.decideClasses(values, 2, 0, 0.3)]).toEqual([0, 0, 1]);
  expect([...columns.decideClasses(values, 3, 1, null)]).toEqual([0, 2]);
});
