// The pool that the portfolio is chosen from, and its out-of-fold predictions on a table.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { compare, readTable } from '../../dist/index.js';
import { expandFamily, familyKey } from '../../dist/model/specs/families.js';
import { PORTFOLIO } from '../../dist/model/specs/portfolio.js';

const boosting = { trees: 800, learningRate: 0.03, rowFraction: 0.8 };
const pairs = { model: 'pair-boosting', ...boosting, randomCuts: true, featureFraction: 0.3 };
const waves = { model: 'mlp', periodic: true, embedNumbers: false, layers: 3, epochs: 30 };

const CHALLENGERS = [
  { ...pairs, leaves: 8, minLeaf: 5, l2: 2 },
  { ...pairs, leaves: 24, minLeaf: 3, l2: 1, logTarget: true },
  { ...pairs, leaves: 5, minLeaf: 20, l2: 5, randomCuts: false, featureFraction: 0.15 },
  { ...waves, networks: 4 },
  {
    ...waves,
    networks: 4,
    layers: 2,
    width: 32,
    learningRate: 0.008,
    weightDecay: 0.1,
    logTarget: true,
  },
  { ...waves, width: 128, epochs: 80, weightDecay: 0.1, dropout: 0.15, earlyStopping: false },
  { ...waves, networks: 3, epochs: 15, embedNumbers: true, dropout: 0, logTarget: true },
];

export const specKey = (spec) =>
  createHash('sha256')
    .update(JSON.stringify(Object.entries(spec).sort()))
    .digest('hex')
    .slice(0, 12);

/** The present portfolio, and those that may take a place in it. */
export const POOL = [
  ...new Map([...PORTFOLIO, ...CHALLENGERS].map((spec) => [specKey(spec), spec])).values(),
];

/** For each family of the pool, its seconds and its candidates' predictions. Kept in `folder`. */
export async function predictPool(folder, table) {
  const kept = (spec) => join(folder, `${table.name}.${specKey(spec)}.predictions`);
  const missing = POOL.filter((spec) => !existsSync(kept(spec)));
  for (const [at, found] of (await predict(folder, table, missing)).entries())
    writeFileSync(kept(missing[at]), serialize(found));
  return POOL.map((spec) => deserialize(readFileSync(kept(spec))));
}

async function predict(folder, { name, task: kind, target }, specs) {
  const path = join(folder, `${name}.csv`);
  const task = kind === 'regression' ? kind : 'classification';
  const families = specs.map((spec) => expandFamily(spec, task));
  const models = families.flat().map(({ model, params }) => ({ model, ...params }));
  if (models.length === 0) return specs.map(() => ({ seconds: 0, candidates: [] }));
  const splits = { method: 'kfold', count: 3 };
  const before = process.cpuUsage();
  const { results, classes } = await compare(path, {
    target,
    task,
    models,
    splits,
    predictions: true,
  });
  // Processor time is steadier than the clock's.
  const toProcessor =
    process.cpuUsage(before).user / 1e6 / results.reduce((sum, { seconds }) => sum + seconds, 0);
  const column = (await readTable(path)).getChild(target);
  const labels = classes?.map(String);
  const truth = Array.from(results[0].predictions.rows, (row) =>
    labels ? labels.indexOf(String(column.get(row))) : Number(column.get(row)),
  );
  if (labels && truth.includes(-1)) throw new Error(`${name}: a label is not among the classes.`);
  // All that the loss needs: the true class's probability, or the error.
  const essentials = ({ predictions: { values } }) =>
    Float64Array.from(truth, (y, row) =>
      labels ? values[row * labels.length + y] : values[row] - y,
    );
  return families.map(([first]) => {
    const own = results.filter(
      (each) => first && each.status === 'ok' && familyKey(each) === familyKey(first),
    );
    return {
      seconds: toProcessor * own.reduce((sum, { seconds }) => sum + seconds, 0),
      candidates: own.map(essentials),
    };
  });
}
