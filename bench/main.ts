// Native against pure JavaScript, on generated data. Only fitting is timed, from raw columns.
import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import * as foldrace from 'foldrace';
import { type Dataset, FEATURES, featuresOf, generate, type Predict } from './data';
import { mlForest, mlLogistic, mlTree } from './ml-js';
import { timeOneRow } from './one-row';
import { type Entrant, race } from './race';
import { sortedAuc } from './typed/auc';
import { newtonLogistic } from './typed/logistic';
import { histogramForest, histogramTree } from './typed/tree';

type ModelSpec = Parameters<typeof foldrace.fit>[1]['model'];
type Fit = (data: Dataset) => Predict | Promise<Predict>;

const heldOut = generate(20_000, 987_654_321);
const trainingRows = (rows: number) => generate(rows, 123_456_789);

function native(model: ModelSpec, threads: number): Fit {
  return async (data) => {
    const fitted = await foldrace.fit(
      { ...featuresOf(data), y: data.labels },
      { target: 'y', model, threads },
    );
    return async (test) =>
      (await fitted.predictProba(featuresOf(test))).values.filter((_, i) => i % 2 === 1);
  };
}

/** Races foldrace on one thread, and on a large table on all too, against the rivals. */
function raceFits(
  title: string,
  rows: number,
  model: ModelSpec,
  rivals: Record<string, Fit>,
): Promise<void> {
  const data = trainingRows(rows);
  const threads = availableParallelism();
  const fits: Record<string, Fit> = { 'foldrace, 1 thread': native(model, 1) };
  if (threads > 1 && rows >= 10_000) fits[`foldrace, ${threads} threads`] = native(model, threads);
  const entrants = Object.entries({ ...fits, ...rivals }).map(
    ([name, fitTo]): Entrant => ({
      name,
      async run() {
        const predict = await fitTo(data);
        return async () => sortedAuc(heldOut.labels, await predict(heldOut));
      },
    }),
  );
  return race(`${title}, ${rows.toLocaleString('en')} rows × ${FEATURES} features`, entrants);
}

async function raceTrees(): Promise<void> {
  for (const [rows, maxDepth, withMlJs] of [
    [1000, 4, true],
    [200_000, 8, false],
  ] as const) {
    await raceFits(
      `Tree of depth ${maxDepth}`,
      rows,
      { model: 'decision-tree', maxDepth },
      {
        'typed arrays': (data) => histogramTree(data, maxDepth),
        ...(withMlJs && { 'ml-cart': (data: Dataset) => mlTree(data, maxDepth) }),
      },
    );
  }
  for (const [rows, maxDepth, trees, withMlJs] of [
    [400, 4, 10, true],
    [50_000, 8, 50, false],
  ] as const) {
    const model = { model: 'random-forest', trees, maxDepth, featureFraction: 1 } as const;
    await raceFits(`Forest of ${trees} trees of depth ${maxDepth}`, rows, model, {
      'typed arrays': (data) => histogramForest(data, maxDepth, trees),
      ...(withMlJs && { 'ml-random-forest': (data: Dataset) => mlForest(data, maxDepth, trees) }),
    });
  }
}

async function raceLogistic(): Promise<void> {
  const typed = { 'typed arrays': newtonLogistic };
  await raceFits('Logistic regression', 5000, 'logistic', {
    ...typed,
    'ml-logistic-regression': mlLogistic,
  });
  await raceFits('Logistic regression', 200_000, 'logistic', typed);
}

function raceAuc(): Promise<void> {
  const {
    labels,
    columns: [scores],
  } = trainingRows(1_000_000);
  const entrants = Object.entries({ foldrace: foldrace.rocAuc, 'typed arrays': sortedAuc }).map(
    ([name, auc]): Entrant => ({
      name,
      async run() {
        const value = auc(labels, scores);
        return () => value;
      },
    }),
  );
  return race(`AUC, ${labels.length.toLocaleString('en')} scores`, entrants);
}

async function main(): Promise<void> {
  console.log(
    `Node ${process.version}, ${cpus()[0]?.model ?? process.arch}. The data is generated.`,
  );
  console.log("A ratio is a time over the first row's. Models are scored on rows held out.");
  await raceTrees();
  await raceLogistic();
  await raceAuc();
  await timeOneRow();
  // The addon chooses its vector path once, as it loads.
  const env = { ...process.env, FOLDRACE_SIMD: 'baseline' };
  spawnSync(process.execPath, [join(__dirname, 'wasm.js')], { env, stdio: 'inherit' });
}

void main();
