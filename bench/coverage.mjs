// How often 90% intervals and sets hold the truth, and how intervals compare with one width:
// `node bench/coverage.mjs MODEL TEST_ROWS [MODEL TEST_ROWS ...]`. The rows have the target.
import { basename } from 'node:path';
import { loadModel, readTable } from 'foldrace';

const LEVEL = 0.9;
const quiet = { onWarning() {} };
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The width, plus a penalty for each miss (Gneiting and Raftery, 2007). */
const intervalScore = (truth, lower, upper) =>
  mean(
    truth.map(
      (y, row) =>
        upper[row] - lower[row] + (2 / (1 - LEVEL)) * Math.max(0, lower[row] - y, y - upper[row]),
    ),
  );

/** Against the best constant width, which is chosen on the test rows themselves. */
async function overConstantWidth(model, path) {
  const truth = Float64Array.from((await readTable(path)).getChild(model.target), Number);
  const { prediction, lower, upper } = await model.predictInterval(path, quiet);
  const reach = truth.map((y, row) => Math.abs(y - prediction[row])).sort()[
    Math.floor(LEVEL * truth.length)
  ];
  const constant = [-reach, reach].map((step) => prediction.map((value) => value + step));
  return intervalScore(truth, lower, upper) / intervalScore(truth, ...constant);
}

const regressions = [];
console.log(
  '| table | rows | covered | size | interval score over a constant width |\n| --- | ---: | ---: | ---: | ---: |',
);
for (let at = 2; at < process.argv.length; at += 2) {
  const [model, path] = [await loadModel(process.argv[at]), process.argv[at + 1]];
  const { rows, coverage } = await model.evaluate(path, { bootstrap: 0 });
  const { covered, size } = coverage.find(({ level }) => level === LEVEL);
  const ratio = model.task === 'regression' ? await overConstantWidth(model, path) : undefined;
  if (ratio) regressions.push({ covered, ratio });
  console.log(
    `| ${basename(path)} | ${rows} | ${covered.toFixed(3)} | ${size.toPrecision(3)} | ${ratio?.toFixed(3) ?? ''} |`,
  );
}
const ratio = Math.exp(mean(regressions.map((each) => Math.log(each.ratio))));
console.log(
  `Intervals cover ${mean(regressions.map(({ covered }) => covered)).toFixed(3)} on average, and score ${ratio.toFixed(3)}× a constant width.`,
);
