// How often `drift` flags random halves of unchanged tables, and how often it names a column that was
// shifted by half a standard deviation: `node bench/drift.mjs FOLDER`, whose index.json lists the tables.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTable, train } from 'foldrace';

const SIZES = [60, 600, 6000];
const DRAWS = 10;

let state = 1;
function random() {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647;
}
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function shifted(rows, column) {
  const values = rows.map((row) => row[column]).filter((value) => value !== null);
  const centre = mean(values);
  const step = Math.sqrt(mean(values.map((value) => (value - centre) ** 2))) / 2;
  return (
    step > 0 &&
    rows.map((row) => ({ ...row, [column]: row[column] === null ? null : row[column] + step }))
  );
}

const folder = process.argv[2];
const found = new Map(SIZES.map((size) => [size, { flagged: [], named: [] }]));
for (const { name, target, task } of JSON.parse(readFileSync(join(folder, 'index.json'), 'utf8'))) {
  const all = (await readTable(join(folder, `${name}.csv.gz`)))
    .toArray()
    .map((row) => row.toJSON());
  const options = {
    target,
    task: task === 'regression' ? task : 'classification',
    models: ['baseline'],
    splits: { method: 'kfold', count: 2 },
    holdout: 0,
  };
  for (const size of SIZES.filter((each) => each <= all.length)) {
    for (let draw = 0; draw < DRAWS; draw++) {
      const rows = all
        .map((row) => [random(), row])
        .sort(([a], [b]) => a - b)
        .slice(0, size)
        .map(([, row]) => row);
      const [before, now] = [rows.slice(0, size / 2), rows.slice(size / 2)];
      if (before.every((row) => row[target] === before[0][target])) continue;
      const { model } = await train(before, options);
      found.get(size).flagged.push((await model.drift(now)).drifted);
      const isNumber = ({ column, derived }) =>
        !derived.includes('calendar') && typeof before[0][column] === 'number';
      const numbers = model.treatments.filter(isNumber);
      const column = numbers[Math.floor(random() * numbers.length)]?.column;
      const moved = column && shifted(now, column);
      if (!moved) continue;
      const [first] = (await model.drift(moved)).columns;
      found.get(size).named.push(first.drifted && first.column === column);
    }
  }
}
console.log(
  '| rows in each half | draws | unchanged, but flagged | shifted, and named first |\n| ---: | ---: | ---: | ---: |',
);
const percent = (flags) => `${(100 * mean(flags)).toFixed(1)}%`;
for (const [size, { flagged, named }] of found)
  console.log(`| ${size / 2} | ${flagged.length} | ${percent(flagged)} | ${percent(named)} |`);
