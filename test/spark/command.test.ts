import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DATA, dataFile, runCommand, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';
import { CONF, timeless } from './support';

const scratch = scratchFolder();
const file = DATA ? dataFile('bank.csv') : writeRows(scratch('rows.csv'), mixedRows('binary'));
const base = ['compare', file, '--target', 'y', '--json'];
const local = (master) => [
  '--spark',
  master,
  '--spark-conf',
  `spark.driver.extraJavaOptions=${CONF['spark.driver.extraJavaOptions']}`,
];

test('local[2] gives the same scores, bit for bit', () => {
  const [spread, plain] = [runCommand([...base, ...local('local[2]')]), runCommand(base)];
  expect(spread).toMatchObject({ status: 0, stderr: plain.stderr });
  expect(timeless(JSON.parse(spread.stdout))).toEqual(timeless(JSON.parse(plain.stdout)));
});

test('a worker that keeps failing gives its error', () => {
  writeFileSync(scratch('node'), '#!/bin/sh\necho "the disk is on fire" >&2\nexit 3\n', {
    mode: 0o755,
  });
  const { status, stderr } = runCommand([
    ...base,
    ...local('local[1,2]'),
    '--spark-node',
    scratch('node'),
  ]);
  expect({ status, stderr }).toEqual({
    status: 1,
    stderr: 'error: A worker ended with status 3. the disk is on fire\n',
  });
});

test.each([
  [
    'Node',
    ['--spark-node', '/absent/node'],
    {},
    /no Node \(tried \/absent\/node\)\. Install Node 20/,
  ],
  ['Java', [], { JAVA_HOME: '/absent' }, /Install Java 17/],
  ['Spark', [], { PATH: '/absent', SPARK_HOME: '' }, /pip install "pyspark/],
])('a missing %s gets its remedy', (_, flags, env, pattern) => {
  const { status, stderr } = runCommand([...base, ...local('local[1]'), ...flags], env);
  expect(status).toBe(1);
  expect(stderr).toMatch(pattern);
});
