// WebAssembly on one thread, beside the addon's baseline path, pure JavaScript and ONNX Runtime's WebAssembly.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as addon from 'foldrace';
import { type Dataset, featuresOf, generate, type Predict } from './data';
import { type Entrant, race } from './race';
import { sortedAuc } from './typed/auc';
import { newtonLogistic } from './typed/logistic';
import { histogramForest } from './typed/tree';

interface OnnxRuntime {
  env: { wasm: { numThreads: number } };
  Tensor: new (type: string, values: Float64Array, shape: number[]) => object;
  InferenceSession: {
    create(bytes: Uint8Array): Promise<{
      run(inputs: object): Promise<Record<string, { data: Float64Array }>>;
    }>;
  };
}

const ROWS = 20_000;
const [training, heldOut] = [generate(ROWS, 123_456_789), generate(ROWS, 987_654_321)];
const ENGINES: Record<string, typeof addon> = {
  'addon, baseline path': addon,
  WebAssembly: require('foldrace/wasm'),
};
const MODELS: [string, addon.ModelSpec, ((data: Dataset) => Predict)?][] = [
  ['Boosting, 100 trees', { model: 'gradient-boosting', trees: 100 }],
  [
    'Forest of 50 trees of depth 8',
    { model: 'random-forest', trees: 50, maxDepth: 8, featureFraction: 1 },
    (data) => histogramForest(data, 8, 50),
  ],
  ['Logistic regression', 'logistic', newtonLogistic],
  ['Network, 2 epochs', { model: 'mlp', epochs: 2 }],
];

function onnxRuntime(): OnnxRuntime {
  const folder = join(__dirname, 'onnxruntime');
  if (!existsSync(folder))
    execSync(`npm install --prefix "${folder}" --ignore-scripts onnxruntime-web@1`);
  const runtime: OnnxRuntime = createRequire(join(folder, 'package.json'))('onnxruntime-web');
  runtime.env.wasm.numThreads = 1;
  return runtime;
}

const positives = (values: Float64Array): Float64Array => values.filter((_, at) => at % 2 === 1);
const scoring = (scores: ArrayLike<number>) => () => sortedAuc(heldOut.labels, scores);
const predict = async (model: addon.Model): Promise<Float64Array> =>
  (await model.predictProba(featuresOf(heldOut), { threads: 1 })).values;

async function onnxEntrant(model: addon.Model): Promise<Entrant> {
  const { InferenceSession, Tensor } = onnxRuntime();
  const path = join(__dirname, 'model.onnx');
  await model.export(path);
  const session = await InferenceSession.create(readFileSync(path));
  const inputs = Object.fromEntries(
    Object.entries(featuresOf(heldOut)).map(([name, own]) => [
      name,
      new Tensor('float64', own, [ROWS, 1]),
    ]),
  );
  const run = async () => scoring(positives((await session.run(inputs)).probabilities.data));
  return { name: 'ONNX Runtime Web', run };
}

async function main(): Promise<void> {
  const table = { ...featuresOf(training), y: training.labels };
  for (const [title, model, typed] of MODELS) {
    const [fits, predictions]: Entrant[][] = [[], []];
    const fitWith = (engine: typeof addon) => engine.fit(table, { target: 'y', model, threads: 1 });
    for (const [name, engine] of Object.entries(ENGINES)) {
      const fitted = await fitWith(engine);
      const score = scoring(positives(await predict(fitted)));
      fits.push({ name, run: () => fitWith(engine).then(() => score) });
      predictions.push({ name, run: async () => scoring(positives(await predict(fitted))) });
    }
    if (typed) {
      const score = scoring(await typed(training)(heldOut));
      fits.push({ name: 'typed arrays', run: async () => typed(training) && score });
    }
    await race(`${title}: fit on ${ROWS.toLocaleString('en')} rows, one thread`, fits);
    const rival = await onnxEntrant(await fitWith(addon)).catch(({ message }) => {
      console.log(`\nONNX Runtime Web cannot run this model: ${message}`);
      return [];
    });
    await race(`${title}: predict as many`, predictions.concat(rival));
  }
}

void main();
