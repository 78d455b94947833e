// 100 trees of depth 5 on two folds of a generated table, on the same Spark: `boosting.mjs [ROWS] [MASTER]`.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compare, writeTable } from 'foldrace';
import { pythonWith } from '../../scripts/python.mjs';

const [rows = 1e6, master = 'local[2]'] = process.argv.slice(2);
const [PARTS, COLUMNS] = [2, 28];
process.env.PATH =
  pythonWith('spark-peers', 'bench/spark/requirements.txt') + delimiter + process.env.PATH;
process.env.SPARK_LOCAL_IP ??= '127.0.0.1';

let state = 1;
function uniform() {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647;
}

async function generate(folder, count) {
  mkdirSync(folder);
  for (let part = 0; part < PARTS; part++) {
    const x = Array.from({ length: COLUMNS }, () =>
      Float64Array.from({ length: count / PARTS }, () => 4 * uniform() - 2),
    );
    const signal = (row) =>
      x[0][row] * x[1][row] + Math.sin(2 * x[2][row]) + Math.abs(x[3][row]) - 1 + x[4][row] / 2;
    const y = x[0].map((_, row) => Number(uniform() < 1 / (1 + Math.exp(-signal(row)))));
    const columns = Object.fromEntries(x.map((values, at) => [`x${at}`, values]));
    await writeTable(
      { ...columns, y, fold: y.map((_, row) => row % 2) },
      join(folder, `${part}.parquet`),
    );
  }
  return `file://${folder}`;
}

async function ours(url, trees, executor) {
  const start = performance.now();
  const { results } = await compare(url, {
    target: 'y',
    models: [{ model: 'gradient-boosting', trees, maxDepth: 5, leaves: 32 }],
    splits: { method: 'group-kfold', column: 'fold', count: 2 },
    executor,
  });
  return { seconds: (performance.now() - start) / 1000, score: results[0].metrics.auc.mean };
}

const folder = mkdtempSync(join(tmpdir(), 'foldrace-bench-'));
try {
  const url = await generate(join(folder, 'rows'), Number(rows));
  const script = fileURLToPath(new URL('boosting.py', import.meta.url));
  const printed = execFileSync(
    'spark-submit',
    ['--master', master, '--driver-memory', '6g', script, url],
    { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] },
  );
  const peers = JSON.parse(printed.split('\n').findLast((line) => line.startsWith('{')));
  const executor = { type: 'spark', master, load: false, conf: { 'spark.driver.memory': '6g' } };
  await ours(await generate(join(folder, 'few'), 2000), 2, executor);
  console.table({
    ...peers,
    'foldrace on Spark': await ours(url, 100, executor),
    'foldrace without Spark': await ours(url, 100),
  });
} finally {
  rmSync(folder, { recursive: true });
}
