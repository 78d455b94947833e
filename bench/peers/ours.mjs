// Our side of one workload: `ours.mjs NAME FILE` prints { part: { seconds, score } }.
import { readFileSync, rmSync } from 'node:fs';
import { compare, fit, readTable, rocAuc, writeTable } from 'foldrace';

const [name, file] = process.argv.slice(2);
const workloads = JSON.parse(readFileSync(new URL('workloads.json', import.meta.url), 'utf8'));
const { target, metric, splits, models, alphas, trainRows } = workloads[name];

async function timed(work) {
  const start = performance.now();
  const value = await work();
  return [(performance.now() - start) / 1000, value];
}

async function search(table) {
  const alpha = alphas && Array.from({ length: alphas }, (_, i) => 10 ** ((-4 * i) / (alphas - 1)));
  const options = { target, metric, splits, models: models.map((spec) => ({ ...spec, alpha })) };
  const [seconds, { results }] = await timed(() => compare(table, options));
  if (results.some(({ status }) => status !== 'ok')) throw new Error(`${name}: a candidate failed`);
  return { [name]: { seconds, score: results[0].metrics[metric].mean } };
}

async function singleFit(table) {
  const test = table.slice(trainRows);
  const [seconds, model] = await timed(() =>
    fit(table.slice(0, trainRows), { target, model: models[0] }),
  );
  const [predicting, probabilities] = await timed(() => model.predictProba(test));
  const score = rocAuc(test.getChild(target).toArray(), probabilities);
  return { [name]: { seconds, score }, [`${name}-predict`]: { seconds: predicting } };
}

async function auc(table) {
  const labels = Uint8Array.from(table.getChild('label').toArray());
  const [seconds, score] = await timed(() => rocAuc(labels, table.getChild('score').toArray()));
  return { auc: { seconds, score } };
}

const bestOfThree = async (work) => ({
  seconds: Math.min((await timed(work))[0], (await timed(work))[0], (await timed(work))[0]),
});

async function load() {
  const load = await bestOfThree(() => readTable(file));
  const [table, parquet, csv] = [await readTable(file), `${file}.ours.parquet`, `${file}.ours.csv`];
  const times = {
    load,
    'parquet-write': await bestOfThree(() => writeTable(table, parquet)),
    'parquet-read': await bestOfThree(() => readTable(parquet)),
    'csv-write': await bestOfThree(() => writeTable(table, csv)),
  };
  for (const path of [parquet, csv]) rmSync(path);
  return times;
}

const run = trainRows ? singleFit : models ? search : auc;
console.log(JSON.stringify(name === 'load' ? await load() : await run(await readTable(file))));
