import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readTable } from '../../src';
import { failure } from '../support/expect';
import { ROOT } from '../support/files';

const within = (folder, ending) =>
  readdirSync(join(ROOT, 'test/fixtures', folder))
    .filter((name) => ending.test(name))
    .map((name) => [name, join(ROOT, 'test/fixtures', folder, name)]);
const outcome = (data, options) => readTable(data, options).then(String);

test.each([
  ['customers.csv', join(ROOT, 'samples/customers.csv')],
  ...within('workbooks', /\.xlsx$/).slice(0, 1),
  ...within('columnar', /^p.*\.(parquet|arrows?)$/),
])('%s reads the same from a File, plain or in gzip, as from its path', async (name, path) => {
  const options = path.includes('columnar') ? { columns: ['long'] } : {};
  const expected = await outcome(path, options);
  expect(await outcome(new File([readFileSync(path)], name), options)).toBe(expected);
  expect(await outcome(new File([gzipSync(readFileSync(path))], `${name}.gz`), options)).toBe(
    expected,
  );
});

test("an error has the File's name", () =>
  expect(readTable(new File(['a,b\n1,2\n3,"4\n'], 'mine.csv'))).rejects.toMatchObject(
    failure('PARSE_ERROR', /^mine\.csv, line 3/),
  ));
