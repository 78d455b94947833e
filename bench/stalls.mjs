// The longest that the event loop waits while a million rows are read, trained on and written:
// `npm run bench:stalls [ROWS]`. It fails if any wait is longer than the limit.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout } from 'node:timers/promises';
import { describe, fit, readTable, train, writeTable } from 'foldrace';

const ROWS = Number(process.argv[2] ?? 1_000_000);
const LIMIT_MILLISECONDS = 50;

let state = 1;
function random() {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647;
}
const listOf = (valueAt) => Array.from({ length: ROWS }, (_, row) => valueAt(row));
const numbers = (valueAt) => Float64Array.from(listOf(valueAt));
function categories(count) {
  const names = Array.from({ length: count }, (_, at) => `kind${at}`);
  return listOf(() => names[Math.floor(random() * count)]);
}

/** Twenty measurements with gaps, three categories, a code, a flag, a time, a row number and a target. */
function generate() {
  const table = { id: numbers((row) => row) };
  for (let at = 0; at < 20; at++)
    table[`x${at}`] = numbers(() => (random() < 0.01 ? NaN : Math.round(random() * 1e5) / 1e5));
  for (const count of [8, 50, 5000]) table[`of${count}`] = categories(count);
  table.order = listOf((row) => `${['web', 'shop', 'call'][row % 3]}-${(row * 7919) % ROWS}`);
  table.flag = listOf(() => random() < 0.5);
  table.time = numbers(() => Date.UTC(2020, 0) + 1000 * Math.floor(random() * 1e8));
  table.y = listOf((row) => {
    if (random() < 0.001) return null;
    return table.x0[row] + table.x1[row] + random() > 1.5 ? 'yes' : 'no';
  });
  return table;
}

async function step(name, work) {
  // What earlier steps left behind is no part of this one.
  globalThis.gc();
  await setTimeout(100);
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  // The monitor sees only what lies between two of its ticks.
  await setTimeout(5);
  const start = performance.now();
  const result = await work();
  const seconds = (performance.now() - start) / 1000;
  await setTimeout(5);
  delays.disable();
  const longest = delays.max / 1e6;
  console.log(`| ${name} | ${seconds.toFixed(2)} s | ${longest.toFixed(0)} ms |`);
  if (longest > LIMIT_MILLISECONDS) process.exitCode = 1;
  return result;
}

const folder = mkdtempSync(join(tmpdir(), 'foldrace-stalls-'));
const path = (name) => join(folder, name);
const booster = { model: 'gradient-boosting', trees: 10 };
const search = { models: [booster], splits: { method: 'kfold', count: 2 }, bootstrap: 20 };
async function fromColumns() {
  const columns = generate();
  await step('write columns as Parquet', () => writeTable(columns, path('first.parquet')));
  const { x0, x1, x2, of8, of5000, flag, y } = columns;
  const some = Object.entries({ x0, x1, x2, of8, of5000, flag, y });
  const objects = listOf((row) => Object.fromEntries(some.map(([key, all]) => [key, all[row]])));
  await step('fit row objects', () => fit(objects, { target: 'y', model: booster }));
}

try {
  console.log('| step | time | longest wait |\n| --- | ---: | ---: |');
  await fromColumns();
  const table = await readTable(path('first.parquet'), { types: { time: 'date' } });
  for (const name of ['rows.csv', 'rows.parquet', 'rows.arrow']) {
    await step(`write ${name}`, () => writeTable(table, path(name)));
    await step(`read ${name}`, () => readTable(path(name)));
  }
  await step('describe rows.parquet', () => describe(path('rows.parquet'), { target: 'y' }));
  const { model } = await step('train on rows.csv', () =>
    train(path('rows.csv'), { ...search, target: 'y' }),
  );
  await step('train a regression on rows.parquet', () =>
    train(path('rows.parquet'), { ...search, target: 'x0' }),
  );
  await step('save the model', () => model.save(path('model.foldrace')));
  await step('predict rows.csv into a file', () =>
    model.predictFile(path('rows.csv'), path('out.csv')),
  );
  await step('predict an Arrow table', () => model.predict(table));
  await step('evaluate rows.arrow', () => model.evaluate(path('rows.arrow'), { bootstrap: 20 }));
} finally {
  rmSync(folder, { recursive: true });
}
