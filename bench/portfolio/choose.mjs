// Orders the pool so that any prefix makes a good ensemble, and writes src/model/specs/portfolio.ts.
// Each step adds the family that lowers the tables' mean log error most for its cost, as in
// Salinas and Erickson, TabRepo (2024). Usage: choose.mjs FOLDER, a folder that tables.py wrote.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { POOL, predictPool } from './predict.mjs';

const SHARES = [0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1];
const LENGTH = 20;
/** A table's gain counts ever less beyond this, so that a few easy tables do not decide for all. */
const USUAL_GAIN = 0.02;

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const damped = (gain) => Math.sign(gain) * USUAL_GAIN * Math.log1p(Math.abs(gain) / USUAL_GAIN);
const lowest = (items, by) =>
  items.map((item) => [by(item), item]).sort((a, b) => a[0] - b[0])[0]?.[1];

/** The log loss or the RMSE of a blend of `a` with a share of `b`. */
function errorOf(task, a, b = a, share = 0) {
  let sum = 0;
  for (let row = 0; row < a.length; row++) {
    const value = (1 - share) * a[row] + share * b[row];
    sum += task === 'regression' ? value ** 2 : -Math.log(value + 1e-7);
  }
  return task === 'regression' ? Math.sqrt(sum / a.length) : sum / a.length;
}

function blendIn({ task, families }, blend, family) {
  const own = families[family].best;
  if (!own || !blend) return own ?? blend;
  const share = lowest([0, ...SHARES], (each) => errorOf(task, blend, own, each));
  return blend.map((value, row) => (1 - share) * value + share * own[row]);
}

const folder = process.argv[2];
const tables = [];
for (const table of JSON.parse(readFileSync(join(folder, 'index.json'), 'utf8'))) {
  const error = (values) => errorOf(table.task, values);
  const families = (await predictPool(folder, table)).map(({ seconds, candidates }) => ({
    seconds,
    best: lowest(candidates, error),
  }));
  const bestSingle = Math.min(...families.map(({ best }) => (best ? error(best) : Infinity)));
  tables.push({
    ...table,
    families,
    bestSingle,
    seconds: mean(families.map((each) => each.seconds)),
  });
  console.error(table.name);
}

const costOf = (family) =>
  mean(tables.map(({ families, seconds }) => families[family].seconds / seconds));
const scoreOf = (blends) =>
  mean(
    tables.map(({ task, bestSingle }, at) =>
      blends[at] ? damped(Math.log(errorOf(task, blends[at]) / bestSingle)) : 9,
    ),
  );
const withFamily = (blends, family) =>
  tables.map((table, at) => blendIn(table, blends[at], family));

const chosen = [];
let blends = [];
while (chosen.length < LENGTH) {
  const before = scoreOf(blends);
  // A large table may get no further than the first, so that is simply the best plain booster.
  const others = [...POOL.keys()].filter((family) =>
    chosen.length > 0 ? !chosen.includes(family) : POOL[family].model === 'gradient-boosting',
  );
  const family = lowest(
    others,
    (each) =>
      (scoreOf(withFamily(blends, each)) - before) / (chosen.length > 0 ? 0.5 + costOf(each) : 1),
  );
  chosen.push(family);
  // The earlier members get their turn again, so that a family is credited only with what is new.
  blends = [family, ...chosen, ...chosen].reduce(withFamily, blends);
  console.log(
    Math.exp(scoreOf(blends)).toFixed(4),
    costOf(family).toFixed(2),
    JSON.stringify(POOL[family]),
  );
}

writeFileSync(
  new URL('../../src/model/specs/portfolio.ts', import.meta.url),
  `// Written by bench/portfolio/choose.mjs, from cross-validation on ${tables.length} tables.
import type { FamilySpec } from './families';

/** Each adds the most, for its cost, to an ensemble of those before it. */
export const PORTFOLIO: FamilySpec[] = ${JSON.stringify(chosen.map((family) => POOL[family]))};
`,
);
