import { spawnSync } from 'node:child_process';
import { linkSync, mkdirSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { writeTable } from '../../src';
import { MAIN, QUICK, runNode, scratchFolder } from '../support/files';
import { generator } from '../support/tables';
import { clusterFlags, onCluster } from './support';

const scratch = scratchFolder();
const [PARTS, ROWS, COLUMNS] = [4, 20_000, 6];

beforeAll(async () => {
  const { normal } = generator(1);
  mkdirSync(scratch('table'));
  for (let part = 0; part < PARTS; part++) {
    const columns = Object.fromEntries(
      Array.from({ length: COLUMNS }, (_, j) => [
        `x${j}`,
        Float64Array.from({ length: ROWS }, normal),
      ]),
    );
    const y = columns.x0.map((value, row) => Number(value - columns.x1[row] + normal() > 0));
    await writeTable({ ...columns, y }, scratch(`table/part-${part}.parquet`));
  }
});

test('a folder is trained on, evaluated, scored and described as it would be here', () => {
  const program = `
    import { describe, fit, loadModel, readTable, train } from 'foldrace';
    const [folder, out, saved] = ${JSON.stringify([scratch('table'), scratch('scored'), scratch('model')])};
    const executor = ${JSON.stringify(onCluster())};
    const splits = { method: 'kfold', count: 2 };
    const models = ['lda', { model: 'random-forest', trees: 4, maxDepth: 4 }];
    const { model, comparison } = await train(folder, { target: 'y', models, splits, holdout: 0, threshold: 'f1', executor });
    await model.save(saved);
    await model.predictFile(folder, out, { executor });
    const local = await fit(folder, { target: 'y', model: 'lda' });
    const total = (values) => values.reduce((sum, value) => sum + value, 0);
    console.log(JSON.stringify({
      statuses: comparison.results.map(({ model, status }) => [model, status]),
      x0: [model.coefficients.x0, local.coefficients.x0],
      f1: [(await model.evaluate(folder, { executor })).metrics.f1, (await model.evaluate(folder, { bootstrap: 0 })).metrics.f1],
      positives: [total((await readTable(out)).getChild('prediction').toArray()), total(await (await loadModel(saved)).predict(folder))],
      median: [(await describe(folder, { executor })).columns[0].median, (await describe(folder)).columns[0].median],
    }));`;
  const { stdout, stderr } = runNode(['--input-type=module', '-e', program]);
  expect(stderr).toBe('');
  const { statuses, ...pairs } = JSON.parse(stdout);
  expect(statuses).toEqual([
    ['lda', 'ok'],
    ['random-forest', 'ok'],
  ]);
  for (const [name, [spread, local]] of Object.entries(pairs))
    expect(spread, name).toBeCloseTo(local, 8);
});

test.skipIf(QUICK)(
  'a table three times the memory of any one process is boosted and scored',
  async () => {
    const [parts, rows, width, capMegabytes] = [32, 65_000, 99, 512];
    const { uniform } = generator(2);
    const columns = Object.fromEntries(
      Array.from({ length: width }, (_, j) => [`x${j}`, new Float64Array(rows).map(uniform)]),
    );
    await writeTable(
      { ...columns, y: columns.x0.map((value) => 3 * value + uniform()) },
      scratch('part.arrow'),
    );
    mkdirSync(scratch('large'));
    for (let part = 0; part < parts; part++)
      linkSync(scratch('part.arrow'), scratch(`large/${part}.arrow`));
    expect(parts * rows * (width + 1) * 8).toBeGreaterThan(3 * capMegabytes * 2 ** 20);

    // The JVMs' heaps are capped by the configuration, and every Node process here.
    const node = scratch('capped-node');
    writeFileSync(
      node,
      `#!/bin/sh\nulimit -S -d ${capMegabytes * 1024}\nexec "${process.execPath}" "$@"\n`,
      { mode: 0o755 },
    );
    const submit = `#!/bin/sh\nulimit -S -d $(ulimit -H -d)\nPATH="${process.env.PATH}" exec spark-submit "$@"\n`;
    writeFileSync(scratch('spark-submit'), submit, { mode: 0o755 });
    const env = { ...process.env, PATH: `${scratch('')}:${process.env.PATH}` };
    const args = [
      'train',
      scratch('large'),
      '--target',
      'y',
      '--model',
      'gradient-boosting:trees=8:leaves=8:learningRate=0.5',
      '--split',
      'kfold:count=2',
      '--json',
      '--spark-node',
      node,
    ];
    const { stdout, stderr, status } = spawnSync(node, [MAIN, ...args, ...clusterFlags()], {
      encoding: 'utf8',
      env,
    });
    expect(status, stderr).toBe(0);
    const { holdout, parts: sizes } = JSON.parse(stdout);
    expect(sizes.train.rows + holdout.rows).toBe(parts * rows);
    // By the formula, 9 / (9 + 1).
    expect(holdout.metrics.r2).toBeCloseTo(0.9, 2);
  },
);
