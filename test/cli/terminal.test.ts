import { writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { compare, readTable } from '../../src';
import { allLearners } from '../../src/model/specs/catalog';
import { MAIN, runCommand, runNode, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

const scratch = scratchFolder();
const file = writeRows(scratch('rows.csv'), mixedRows('binary'));
const comparison = await compare(file, {
  target: 'y',
  models: [{ model: 'logistic', C: [0.1, 1] }, 'baseline'],
});

test.each([
  ...['describe', 'compare', 'train', 'predict', 'evaluate', 'models'].map((name) => [
    [name, '--help'],
  ]),
  [['models']],
  [['models', 'gradient-boosting']],
  [
    [
      'train',
      file,
      '--target',
      'y',
      '--model',
      'random-forest:trees=5,10:maxDepth=3,6:minLeaf=2:featureFraction=0.5',
    ],
  ],
])('%j fits 80 columns, with no escape codes in a pipe', (args) => {
  const { stdout, status } = runCommand(args, { NO_COLOR: '' });
  expect(status).toBe(0);
  expect(stdout.split('\n').filter(({ length }) => length > 80)).toEqual([]);
  expect(stdout).not.toContain('\x1b');
});

test('`models` lists every learner', () => {
  const { stdout } = runCommand(['models']);
  for (const { name } of allLearners()) expect(stdout).toContain(name);
});

test.each([
  [['--target', 'y', '--split', 'kflod'], 'Did you mean "kfold"'],
  [['--target', 'y', '--ignore', 'colur'], 'Did you mean "colour"'],
  [['--target', 'y', '--model', 'logistc'], 'Did you mean "logistic"'],
  [['--target', 'y', '--time-limt', '1'], 'Did you mean "--time-limit"'],
  [['--target', 'y', '--time-limit', '0'], '--time-limit must'],
  [['--target', 'y', '--max-row-microseconds', '0'], '--max-row-microseconds must'],
  [['--target', 'y', '--skip-lines', '1.5'], '--skip-lines must'],
  [['--target', 'y', '--holdout-group', 'colur'], 'Did you mean "colour"'],
])('train %j is answered with %j', (args, answer) => {
  const { stderr, status } = runCommand(['train', file, ...args]);
  expect(status).not.toBe(0);
  expect(stderr).toContain(answer);
  expect(stderr).not.toContain('`');
});

test("a remedy names a flag, and the user's own text is left as it is", () => {
  writeFileSync(scratch('days.csv'), '`seed`,y\n01/02/2024,1\n03/04/2024,0\n');
  const { stderr } = runCommand(['describe', scratch('days.csv')]);
  expect(stderr).toContain('--date-order');
  expect(stderr).toContain('"`seed`"');
});

const onTerminal = (args, env) =>
  runNode(
    [
      '--import',
      'data:text/javascript,process.stdout.isTTY=process.stderr.isTTY=true',
      MAIN,
      ...args,
    ],
    { TERM: 'xterm', NO_COLOR: '', ...env },
  );
const hasColour = (text) => text.split('\x1b').some((piece) => /^\[\d+m/.test(piece));

test('a terminal gets colour, unless NO_COLOR is set or the output is for a program', () => {
  const args = ['compare', file, '--target', 'y', '--model', 'lda'];
  expect(onTerminal(args).stdout).toContain('\x1b[32m1  lda');
  expect(onTerminal([...args, '--sead']).stderr).toContain('\x1b[31merror:');
  const { stdout, stderr } = onTerminal(args, { NO_COLOR: '1' });
  expect(hasColour(stdout + stderr)).toBe(false);
  expect(JSON.parse(onTerminal([...args, '--json']).stdout).target).toBe('y');
});

test('progress shows the time left and the best model so far', () => {
  const models = ['--model', 'lda', '--model', 'random-forest:trees=3000'];
  const { stderr } = onTerminal(['compare', file, '--target', 'y', '--threads', '1', ...models]);
  expect(stderr).toMatch(/\d+\/10 fits · [\d.]+ m?s left · best auc 0\.\d+ (lda|random-forest)/);
});

test('long settings go on beneath their row, and none is lost', () => {
  const settings = [
    'trees=5',
    'learningRate=0.03',
    'leaves=4',
    'featureFraction=0.8',
    'randomCuts=true',
  ];
  const spec = ['gradient-boosting', ...settings].join(':');
  const lines = runCommand(['compare', file, '--target', 'y', '--model', spec]).stdout.split('\n');
  const row = lines.slice(
    lines.findIndex((line) => line.startsWith('1 ')),
    -1,
  );
  expect(row).toHaveLength(2);
  expect(row.join(' ').match(/\S+=\S+/g)).toEqual(settings);
});

test('a confusion matrix of many classes is shown in blocks of 80 columns', () => {
  const rows = Array.from({ length: 400 }, (_, x) => ({ x, y: `species-${Math.floor(x / 40)}` }));
  const args = ['train', writeRows(scratch('many.csv'), rows), '--target', 'y', '--model', 'lda'];
  const lines = runCommand(args).stdout.split('\n');
  expect(lines.filter(({ length }) => length > 80)).toEqual([]);
  const titles = lines.filter((line) => line.startsWith('actual'));
  expect(titles.join(' ').match(/species-\d/g)).toHaveLength(10);
});

test('the exports hold each result, in order', async () => {
  const means = comparison.results.map(({ metrics }) => metrics.auc.mean);
  writeFileSync(scratch('results.csv'), comparison.toCsv());
  for (const table of [comparison.toArrow(), await readTable(scratch('results.csv'))]) {
    expect([...table.getChild('model')]).toEqual(['logistic', 'logistic', 'baseline']);
    expect([...table.getChild('auc')]).toEqual(means);
  }
  expect(comparison.toMarkdown()).toMatch(/^\| .*baseline.*0\.5/m);
});

test('console.log shows the leaderboard', () => {
  expect(inspect(comparison)).toBe(String(comparison));
});
