import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { compare } from '../../src';
import { parseSpec } from '../../src/cli/spec-grammar';
import { MAIN, runCommand, runNode, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

const scratch = scratchFolder();
const file = writeRows(
  scratch('rows.csv'),
  mixedRows('binary').map((row, id) => ({ ...row, id })),
);
const base = ['compare', file, '--target', 'y'];

test('the leaderboard goes to standard output, and warnings to standard error', () => {
  const { status, stdout, stderr } = runCommand(base);
  expect(status).toBe(0);
  expect(stdout).toMatch(/baseline +0\.5000 ± 0\.0000 .* \d+ ms/);
  expect(stderr).toMatch(/^warning: Left out "id"/);
});

test('--json prints what the library returns', async () => {
  const { stdout } = runCommand([
    ...base,
    '--json',
    '--seed',
    '3',
    '--split',
    'shuffle:count=2:testSize=0.3',
    '--model',
    'random-forest:trees=3,5:maxDepth=null',
  ]);
  const returned = await compare(file, {
    target: 'y',
    seed: 3,
    splits: { method: 'shuffle', count: 2, testSize: 0.3 },
    models: [{ model: 'random-forest', trees: [3, 5], maxDepth: null }],
  });
  const timeless = (text) =>
    JSON.parse(text, (key, value) => (key === 'seconds' ? undefined : value));
  expect(timeless(stdout)).toEqual(timeless(JSON.stringify(returned)));
});

test.each([
  [['compare', file], 2, /--target COLUMN is required/],
  [['compar', file], 2, /Did you mean "compare"/],
  [[...base, '--sead', '1'], 2, /Did you mean "--seed"/],
  [[...base, '--seed', 'x'], 2, /--seed must be a number/],
  [[...base, '--model', 'logistic:C'], 2, /expected key=value/],
  [['compare', file, '--target', 'z'], 1, /no column "z"/],
  [['compare', file, 'y'], 2, /needs a flag before it/],
  [['compare', file, '--target', 'y,id'], 1, /repeat the flag/],
  [[...base, '--split', 'kfold', '--metric', 'cost:fp=1'], 2, /falsePositive/],
  [['compare', scratch('absent.csv'), '--target', 'y'], 1, /absent\.csv/],
])('a mistake gets its exit code and no stack trace (%#)', (args, code, pattern) => {
  const { status, stdout, stderr } = runCommand(args);
  expect({ status, stdout }).toEqual({ status: code, stdout: '' });
  expect(stderr).toMatch(pattern);
  expect(stderr).not.toMatch(/\n +at /);
});

test('Ctrl-C prints what has finished and exits with 130', async () => {
  // Standard error poses as a terminal, so that the progress bar says when to interrupt.
  const asTerminal = ['--import', 'data:text/javascript,process.stderr.isTTY=true'];
  const child = spawn(process.execPath, [
    ...asTerminal,
    MAIN,
    ...base,
    '--threads',
    '3',
    '--split',
    'shuffle:count=1',
    '--model',
    'baseline',
    '--model',
    'gradient-boosting:trees=1000000:learningRate=1e-9',
  ]);
  child.stderr.on(
    'data',
    (text) => !child.killed && String(text).includes('1/2 fits') && child.kill('SIGINT'),
  );
  const [output, [status]] = await Promise.all([child.stdout.toArray(), once(child, 'close')]);
  expect(status).toBe(130);
  expect(output.join('')).toMatch(/baseline +0\.5000/);
});

test('a spec spells values, grids and names', () => {
  expect(parseSpec('m:a=1e-2,3:b=true:c=rbf:column=1,2', 'model', ['column'])).toEqual({
    model: 'm',
    a: [0.01, 3],
    b: true,
    c: 'rbf',
    column: '1,2',
  });
});

test('the package loads from import and from require', () => {
  const use = 'console.log(rocAuc([0, 1, 1], [1, 2, 1]))';
  expect(runNode(['-e', `const { rocAuc } = require('foldrace'); ${use}`]).stdout).toBe('0.75\n');
  expect(
    runNode(['--input-type=module', '-e', `import { rocAuc } from 'foldrace'; ${use}`]).stdout,
  ).toBe('0.75\n');
});
