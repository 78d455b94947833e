// The pool that the portfolio is chosen from, and its out-of-fold predictions on a table.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { compare, readTable } from '../../dist/index.js';
import { drawFamilies, expandFamily, familyKey } from '../../dist/model/specs/families.js';

const boosting = { model: 'gradient-boosting', trees: 800, learningRate: 0.03, rowFraction: 0.8 };

export const POOL = [
  { ...boosting, leaves: 31, minLeaf: 10, l2: 1, featureFraction: 0.4 },
  { ...boosting, leaves: 31, minLeaf: 3, l2: 1, featureFraction: 0.6, randomCuts: true },
  { ...boosting, leaves: 6, minLeaf: 10, l2: 1, featureFraction: 0.3, logTarget: true },
  { ...boosting, leaves: 31, minLeaf: 5, featureFraction: 0.5, bins: 1020 },
  { model: 'mlp' },
  { model: 'mlp', layers: 3, epochs: 80, dropout: 0, embedNumbers: false },
  { model: 'extra-trees', trees: 200, featureFraction: 0.5 },
  { model: 'extra-trees', trees: 200, featureFraction: 0.8, minLeaf: 3 },
  { model: 'random-forest', trees: 200, featureFraction: 0.25 },
  { model: 'logistic', C: [0.01, 0.1, 1] },
  { model: 'elastic-net', l1Ratio: 0, alpha: [0.001, 0.01, 0.1] },
  { model: 'rbf-network' },
  { model: 'rbf-network', bandwidth: 0.5 },
  ...drawFamilies(20, 1),
];

/** For each family of the pool, its seconds and its candidates' predictions. Kept in `folder`. */
export async function predictPool(folder, { name, task: kind, target }) {
  const kept = join(folder, `${name}.predictions`);
  if (existsSync(kept)) return deserialize(readFileSync(kept));
  const path = join(folder, `${name}.csv`);
  const task = kind === 'regression' ? kind : 'classification';
  const families = POOL.map((spec) => expandFamily(spec, task));
  const models = families.flat().map(({ model, params }) => ({ model, ...params }));
  const splits = { method: 'kfold', count: 3 };
  const { results, classes } = await compare(path, {
    target,
    task,
    models,
    splits,
    predictions: true,
  });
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
  const found = families.map(([first]) => {
    const own = results.filter(
      (each) => first && each.status === 'ok' && familyKey(each) === familyKey(first),
    );
    return {
      seconds: own.reduce((sum, { seconds }) => sum + seconds, 0),
      candidates: own.map(essentials),
    };
  });
  writeFileSync(kept, serialize(found));
  return found;
}
