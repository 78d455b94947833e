// Spoils real tables in ordinary ways, and compares the default `train` with `quick` and with a
// linear model: `node bench/robustness.mjs FOLDER [FILTER]`. docs/quality.md names the tables.
import { join } from 'node:path';
import { DataType } from 'apache-arrow';
import foldrace from '../dist/index.js';

const { readTable, train } = foldrace;
const [folder, filter = ''] = process.argv.slice(2);
/** The default's error may be this many times the better of the other two. */
const BAR = 1.05;
const TEST_SHARE = 0.3;
const USUAL_ROWS = 8000;
/** On an easy table a few test rows hold most of the error, so errors are means over several draws. */
const DRAWS = 3;

const suite = (name, target, metric, time) => ({
  file: `suite/${name}.csv.gz`,
  target,
  metric,
  time,
});
const TABLES = {
  ames: suite('ames', 'price', 'rmse'),
  bike: suite('bike_hourly', 'cnt', 'rmse', 'date'),
  bookings: suite('hotel_bookings', 'is_canceled', 'auc', 'arrival_date'),
  concrete: suite('concrete', 'strength', 'rmse'),
  houses: suite('king_county', 'price', 'rmse', 'date'),
  insurance: suite('insurance', 'charges', 'rmse'),
  jobs: suite('hpc_jobs', 'class', 'logLoss'),
  digits: suite('pendigits', 'class', 'logLoss'),
  power: suite('power_plant', 'PE', 'rmse'),
  rates: {
    file: 'hotel-rates.csv',
    target: 'avg_price_per_room',
    metric: 'rmse',
    time: 'arrival_date',
  },
  telco: suite('telco_churn', 'Churn', 'auc'),
  wine: suite('wine_quality', 'quality', 'logLoss'),
};

function generator(draw) {
  let state = 20_240_229 + draw;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

async function shuffledRows({ file }, { uniform }) {
  const table = await readTable(join(folder, file));
  const dates = table.schema.fields.filter(({ type }) => DataType.isTimestamp(type));
  const rows = table.toArray().map((row) => row.toJSON());
  for (const row of rows) for (const { name } of dates) row[name] &&= new Date(row[name]);
  return rows
    .map((row) => [uniform(), row])
    .sort(([a], [b]) => a - b)
    .map(([, row]) => row);
}

function divide(rows) {
  const cut = Math.floor((1 - TEST_SHARE) * rows.length);
  return { training: rows.slice(0, cut), test: rows.slice(cut) };
}

const scaled = (row, target, factor) => ({ ...row, [target]: row[target] * factor });

const mistyped =
  (factor) =>
  (rows, { target }) => {
    const { training, test } = divide(rows.slice(0, USUAL_ROWS));
    return {
      training: training.map((row, at) => (at < 3 ? scaled(row, target, factor) : row)),
      test,
    };
  };

/** Each takes a table's shuffled rows, and gives training rows, test rows and any options. */
const SPOILS = {
  'three targets times 1000': [mistyped(1000), 'concrete', 'insurance', 'power'],
  'three targets times 10': [mistyped(10), 'concrete', 'insurance', 'ames'],
  'a heavy tail': [
    (rows, { target }, { normal }) =>
      divide(rows.slice(0, USUAL_ROWS).map((row) => scaled(row, target, Math.exp(1.2 * normal())))),
    'concrete',
    'insurance',
    'ames',
    'bike',
  ],
  'in time order': [
    (rows, { time }) => ({
      ...divide(rows.slice(0, USUAL_ROWS).sort((a, b) => a[time] - b[time])),
      options: { holdout: { time } },
    }),
    'rates',
    'bike',
    'houses',
    'bookings',
  ],
  'a target that rises by a fifth over time': [
    (rows, { target }) => {
      const some = rows.slice(0, USUAL_ROWS);
      const rising = some.map((row, day) => ({
        ...scaled(row, target, 1 + day / some.length / 5),
        day,
      }));
      return { ...divide(rising), options: { holdout: { time: 'day' } } };
    },
    'concrete',
    'insurance',
    'power',
  ],
  'a class of two rows': [
    (rows, { target }) => {
      const rare = rows[0][target];
      const [own, others] = [true, false].map((is) =>
        rows.filter((row) => (row[target] === rare) === is),
      );
      const { training, test } = divide(others.slice(0, USUAL_ROWS));
      const known = new Set(training.map((row) => row[target]));
      return {
        training: [...training, ...own.slice(0, 2)],
        test: [...test.filter((row) => known.has(row[target])), own[2]],
      };
    },
    'jobs',
    'wine',
    'digits',
  ],
  'one second': [
    (rows) => ({ ...divide(rows), options: { timeLimit: 1 } }),
    'houses',
    'bike',
    'digits',
    'telco',
  ],
  'two seconds': [(rows) => ({ ...divide(rows), options: { timeLimit: 2 } }), 'bookings'],
};

/** RMSE, log loss or 1 - AUC on the test rows. Infinity where no model came of it. */
async function errorOf({ target, metric }, { training, test, options }, own) {
  const task = metric === 'rmse' ? 'regression' : 'classification';
  try {
    const { model } = await train(training, { target, task, metric, ...options, ...own });
    const { metrics } = await model.evaluate(test, { bootstrap: 0 });
    return metric === 'auc' ? 1 - metrics.auc : metrics[metric];
  } catch (error) {
    if (error.code !== 'FIT_FAILED') throw error;
    return Infinity;
  }
}

const ratios = [];
console.log(
  '| spoilt by | table | default | quick | linear | ratio |\n| --- | --- | ---: | ---: | ---: | ---: |',
);
for (const [spoil, [apply, ...names]] of Object.entries(SPOILS)) {
  for (const name of names.filter((each) => `${spoil} ${each}`.includes(filter))) {
    const table = TABLES[name];
    const linear = { models: [table.metric === 'rmse' ? 'linear' : 'logistic'] };
    const errors = [0, 0, 0];
    for (let draw = 0; draw < DRAWS; draw++) {
      const random = generator(draw);
      const spoilt = apply(await shuffledRows(table, random), table, random);
      for (const [at, own] of [{}, { effort: 'quick' }, linear].entries())
        errors[at] += (await errorOf(table, spoilt, own)) / DRAWS;
    }
    const ratio = errors[0] / Math.min(errors[1], errors[2]);
    ratios.push(ratio);
    const cells = [
      spoil,
      name,
      ...errors.map((each) => Number(each.toPrecision(4))),
      ratio.toFixed(3),
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
}
const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
const worst = Math.max(...ratios);
console.log(`\nGeometric mean ${mean.toFixed(3)}, worst ${worst.toFixed(3)}; the bar is ${BAR}.`);
process.exitCode = worst <= BAR ? 0 : 1;
