// What is trained both by this machine's own build and by each prebuild, to compare the bits.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ROOT } from '../../scripts/variant.mjs';

const require = createRequire(import.meta.url);
const { train } = require('foldrace');
const { allLearners } = require('../../dist/model/specs/catalog.js');

const ROWS = 300;
const TABLES = [
  { table: 'customers', target: 'churned', task: 'classification' },
  { table: 'reviews', target: 'stars', task: 'classification' },
  { table: 'sales', target: 'units', task: 'regression' },
];

/** For each table, the default search and each learner alone. */
const ON_SAMPLES = TABLES.flatMap(({ table, ...options }) => [
  { name: `${table}-default`, table, options },
  ...allLearners()
    .filter((learner) => learner[options.task])
    .map(({ name }) => ({
      name: `${table}-${name}`,
      table,
      options: { ...options, models: [name === 'nu-svm' ? { model: name, nu: 0.1 } : name] },
    })),
]);

export const TRAININGS = [
  ...ON_SAMPLES,
  { name: 'wide-logistic', table: 'wide', options: { target: 'y', models: ['logistic'] } },
  {
    name: 'long-boosting',
    table: 'long',
    options: { target: 'y', derive: false, models: [{ model: 'gradient-boosting', trees: 4 }] },
  },
];

/** Rows and columns. Some kernels serve only tables that are larger than any sample. */
const GENERATED = { wide: [ROWS, 301], long: [90_000, 3] };

function generatedLines(length, width) {
  let state = 1;
  const draw = () => {
    state = (state * 48271) % 2147483647;
    return state % 1000;
  };
  const names = Array.from({ length: width }, (_, column) => `x${column}`);
  const rows = Array.from({ length }, () => names.map(() => draw() / 10));
  return [[...names, 'y'], ...rows.map((row) => [...row, Number(row[0] > draw() / 10)])].map(
    String,
  );
}

/** Writes the model file, and beside it the scores of every fold and of the holdout. */
export async function record({ name, table, options }, folder) {
  mkdirSync(folder, { recursive: true });
  const lines =
    table in GENERATED
      ? generatedLines(...GENERATED[table])
      : readFileSync(join(ROOT, 'samples', `${table}.csv`), 'utf8')
          .split('\n')
          .slice(0, 1 + ROWS);
  const file = join(folder, `${table}.csv`);
  writeFileSync(file, lines.join('\n'));
  const { model, comparison, holdout } = await train(file, { ...options, bootstrap: 20 });
  await model.save(join(folder, `${name}.foldrace`));
  const scores = [comparison.results.map(({ metrics }) => metrics), holdout];
  writeFileSync(join(folder, `${name}.json`), JSON.stringify(scores, null, 1));
}
