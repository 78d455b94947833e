import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { compare } from '../../src';
import { sealLine } from '../../src/search/checkpoint';
import { failure, warningCodes } from '../support/expect';
import { fixture, MAIN, ROOT, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

const scratch = scratchFolder();
const rows = mixedRows('binary', 2000);
const quick = { target: 'y', models: [{ model: 'logistic', C: [0.1, 1] }, 'decision-tree'] };
const scores = ({ results }) => results.map(({ seconds, ...rest }) => rest);

/** Also gives how many fits were done before it began. */
async function resume(data, options) {
  let restored: number | undefined;
  const comparison = await compare(data, {
    ...options,
    onProgress: ({ done }) => {
      restored ??= done;
    },
  });
  return { comparison, restored };
}

test.each([false, true])(
  'a search killed with SIGKILL resumes to the same scores (race: %s)',
  async (race) => {
    const checkpoint = scratch(`killed-${race}`);
    const file = writeRows(scratch('rows.csv'), rows);
    const models = [
      '--model',
      'logistic:C=0.01,0.1,1',
      '--model',
      'gradient-boosting:trees=100,400:leaves=4,8,16,32,64',
    ];
    const child = spawn(process.execPath, [
      MAIN,
      'compare',
      file,
      '--target',
      'y',
      ...models,
      '--threads',
      '1',
      '--checkpoint',
      checkpoint,
      ...(race ? ['--race'] : []),
    ]);
    await vi.waitUntil(
      () => existsSync(checkpoint) && readFileSync(checkpoint, 'utf8').split('\n').length > 3,
      { timeout: 60_000, interval: 2 },
    );
    child.kill('SIGKILL');
    expect((await once(child, 'exit'))[1]).toBe('SIGKILL');

    const options = {
      target: 'y',
      race,
      models: [
        { model: 'logistic', C: [0.01, 0.1, 1] },
        { model: 'gradient-boosting', trees: [100, 400], leaves: [4, 8, 16, 32, 64] },
      ],
    };
    const { comparison, restored } = await resume(file, { ...options, checkpoint });
    expect(restored).toBeGreaterThan(0);
    expect(restored).toBeLessThan(65);
    expect(scores(comparison)).toEqual(scores(await compare(file, options)));
  },
);

test('a line cut short or altered is run again', async () => {
  const options = { ...quick, checkpoint: scratch('torn') };
  const whole = await compare(rows, options);
  writeFileSync(
    options.checkpoint,
    readFileSync(options.checkpoint, 'utf8').replace('"0.', '"1.').slice(0, -20),
  );
  const { comparison, restored } = await resume(rows, options);
  expect(restored).toBeLessThan(14);
  expect(scores(comparison)).toEqual(scores(whole));
  expect(warningCodes(comparison)).toEqual(['CHECKPOINT_DAMAGED']);
  expect((await resume(rows, options)).restored).toBe(15);
});

test('groups share one checkpoint', async () => {
  const options = { ...quick, by: 'count', checkpoint: scratch('groups') };
  const first = await compare(rows, options);
  const { comparison, restored } = await resume(rows, options);
  expect(restored).toBe(75);
  expect(comparison.groups.map((each) => each.comparison.results)).toEqual(
    first.groups.map((each) => each.comparison.results),
  );
});

test.each([
  [{ data: rows.with(7, { ...rows[7], a: 0 }) }, /other data\./],
  [{ models: ['logistic'] }, /other models\./],
  [{ seed: 1 }, /other seed and splits\./],
  [{ metric: 'ap' }, /other options\./],
])(
  'one from another search is refused, and left as it is (%#)',
  async ({ data = rows, ...changed }, pattern) => {
    const checkpoint = scratch('other');
    await compare(rows, { ...quick, checkpoint });
    const before = readFileSync(checkpoint);
    await expect(compare(data, { ...quick, checkpoint, ...changed })).rejects.toMatchObject(
      failure('INVALID_CHECKPOINT', pattern),
    );
    expect(readFileSync(checkpoint)).toEqual(before);
  },
);

test.each([
  ['a,b\n1,2\n', /not a foldrace checkpoint/],
  [`foldrace-checkpoint ${sealLine({ version: 4, fingerprint: {} })}`, /format 4/],
])('another kind of file is refused (%#)', async (content, pattern) => {
  writeFileSync(scratch('foreign'), content);
  await expect(compare(rows, { ...quick, checkpoint: scratch('foreign') })).rejects.toMatchObject(
    failure('INVALID_CHECKPOINT', pattern),
  );
  expect(readFileSync(scratch('foreign'), 'utf8')).toBe(content);
});

test.each(['format-1', 'format-2', 'format-3'])('%s opens whole', async (name) => {
  const folder = join(ROOT, 'test', 'fixtures', 'checkpoint');
  const { options, results } = fixture(`checkpoint/${name}.json`);
  copyFileSync(join(folder, `${name}.log`), scratch(name));
  const { comparison, restored } = await resume(join(folder, 'rows.csv'), {
    ...options,
    checkpoint: scratch(name),
  });
  expect(restored).toBe(6);
  expect(
    comparison.results.map(({ seconds, metrics, predictions }) => ({
      seconds,
      metrics,
      predictions: [...predictions.values],
    })),
  ).toEqual(results);
});

describe('a checkpoint of format 2', () => {
  const folder = join(ROOT, 'test', 'fixtures', 'checkpoint');
  const table = join(folder, 'rows.csv');
  const { options, results } = fixture('checkpoint/format-2.json');
  const copyOf = (name) => {
    copyFileSync(join(folder, 'format-2.log'), scratch(name));
    return scratch(name);
  };

  test('gives its fits to a search with other candidates that has them too', async () => {
    const models = ['lda', { model: 'random-forest', trees: [2, 4] }];
    const checkpoint = copyOf('others');
    const resumed = await compare(table, { ...options, models, checkpoint });
    expect(scores(resumed)).toEqual(scores(await compare(table, { ...options, models })));
    // All three ran on the first split, and only the new one on the second.
    const added = readFileSync(checkpoint, 'utf8').split('foldrace-checkpoint').at(-1);
    expect([0, 1].map((split) => added.split(`"split":${split}`).length - 1)).toEqual([3, 1]);
    expect(scores(await compare(table, { ...options, models, checkpoint }))).toEqual(
      scores(resumed),
    );
  });

  test('opens, and stays whole, where the table is now read otherwise', async () => {
    const checkpoint = copyOf('outdated');
    const comparison = await compare(table, { ...options, features: ['x'], checkpoint });
    expect(warningCodes(comparison)).toContain('CHECKPOINT_OUTDATED');
    expect(comparison.results.map(({ metrics }) => metrics)).not.toEqual(
      results.map(({ metrics }) => metrics),
    );
    expect(readFileSync(checkpoint, 'utf8')).toContain(
      readFileSync(join(folder, 'format-2.log'), 'utf8'),
    );
  });
});

test('the default set takes the fits that it shares with an earlier one', async () => {
  const options = { target: 'y', checkpoint: scratch('shared') };
  await compare(rows, { ...options, models: ['lda', { model: 'logistic', C: 7 }] });
  expect((await resume(rows, options)).restored).toBe(5);
});
