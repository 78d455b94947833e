import { runForecast } from '../../api/forecast';
import { forecastAgain, openForecaster } from '../../api/forecaster';
import { checkDestination } from '../../core/files/destination';
import { invalidOption } from '../../core/options';
import type { Frame } from '../../data/frame';
import { CsvWriter } from '../../data/write/csv';
import { streamSink } from '../../data/write/writer';
import { FORECASTER_RULES, type ForecastOptions } from '../../forecast/options';
import { withPlainDays, writeForecasts } from '../../forecast/write';
import { type Command, listFlag, numberFlag } from '../command';
import { JSON_FLAG, READ_FLAGS, SEARCH_FLAGS, SPARK_FLAGS, THREADS_FLAG } from '../flags';
import { printNote, printResult, printWarnings } from '../output';
import { withProgress } from '../progress';

async function printTable(frame: Frame, signal: AbortSignal): Promise<void> {
  const writer = new CsvWriter(streamSink(process.stdout), signal);
  await writer.write(withPlainDays(frame));
  await writer.close();
}

export const forecastCommand: Command = {
  summary: 'Forecast the next periods of every series in a table.',
  operands: ['FILE'],
  flags: {
    target: { value: 'COLUMN', help: 'The numbers to forecast' },
    time: { value: 'COLUMN', help: 'The dates, or whole numbers that count periods' },
    series: {
      value: 'COLUMN',
      help: 'A column that tells the series apart; repeat for more',
      repeats: true,
      parse: (names) => names,
    },
    horizon: numberFlag('N', 'How many periods to forecast'),
    future: { value: 'FILE', help: 'A table of what is known ahead, such as prices' },
    level: numberFlag('SHARE', 'The share of values that the interval is to hold (0.9)'),
    season: numberFlag('N', 'How many periods a season has (found by itself)'),
    frequency: {
      value: 'NAME',
      help: 'Gather the rows by minute, hour, day, business-day, week, month, quarter or year',
    },
    aggregate: {
      value: 'HOW',
      help: 'Combine rows of one series and period: sum, mean, min, max or last',
    },
    gaps: { value: 'KIND', help: 'What a period without a row means: zero or unknown' },
    model: listFlag('NAMES', 'The candidates to race (all that suit the table)', 'models'),
    ignore: SEARCH_FLAGS.ignore,
    seed: SEARCH_FLAGS.seed,
    out: { value: 'FILE', help: 'Where to write the forecasts (standard output)' },
    save: { value: 'PATH', help: 'Where to save the forecaster' },
    from: { value: 'PATH', help: 'Use this saved forecaster, without a search' },
    report: SEARCH_FLAGS.report,
    threads: THREADS_FLAG,
    json: JSON_FLAG,
    ...READ_FLAGS,
    ...SPARK_FLAGS,
  },
  examples: [
    'foldrace forecast sales.csv --target units --time day --series store --horizon 28 --out next.csv --save sales.foldrace',
    'foldrace forecast newer.csv --from sales.foldrace --out next.csv',
  ],
  async run([file], { json, from, ...given }, signal) {
    const options = { ...given, signal } as unknown as ForecastOptions;
    const { out } = options;
    if (typeof from === 'string') {
      const settled = Object.keys(given).find((name) => !Object.hasOwn(FORECASTER_RULES, name));
      if (settled)
        throw invalidOption(
          `\`${settled}\` is fixed when a forecaster is made, so it cannot be given with --from.`,
        );
      if (out !== undefined) await checkDestination('out', out, { forecaster: from });
      const ahead = await forecastAgain(await openForecaster(from), file, options);
      printWarnings(ahead.warnings);
      await (out === undefined ? printTable(ahead, signal) : writeForecasts(ahead, out, signal));
    } else {
      const { ahead, found } = await withProgress((onProgress) =>
        runForecast(file, { ...options, onProgress }),
      );
      printWarnings(found.warnings);
      if (json)
        printResult({ ...found, model: undefined, rows: out ? undefined : found.rows }, json);
      else if (out !== undefined) printResult(found);
      else await printTable(ahead, signal).then(() => printNote(`\n${found}`));
    }
    if (out !== undefined) printNote(`Wrote the forecasts to ${out}.`);
  },
};
