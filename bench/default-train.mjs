// Times a default `train` beside one boosted fit: `default-train.mjs FILE TARGET [ROWS …]`.
import { fit, readTable, train } from 'foldrace';

const [file, target, ...sizes] = process.argv.slice(2);
const table = await readTable(file);

async function timed(work) {
  const [start, usage] = [performance.now(), process.cpuUsage()];
  await work();
  const { user, system } = process.cpuUsage(usage);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, cores: (user + system) / 1e6 / seconds };
}

for (const size of sizes.length > 0 ? sizes.map(Number) : [table.numRows]) {
  const rows = table.slice(0, size);
  const one = await timed(() => fit(rows, { target, model: 'gradient-boosting' }));
  const { seconds, cores } = await timed(() => train(rows, { target }));
  console.log(
    `${rows.numRows} rows: train ${seconds.toFixed(1)} s on ${cores.toFixed(2)} cores, ` +
      `${(seconds / one.seconds).toFixed(1)} times one fit of ${one.seconds.toFixed(2)} s`,
  );
}
