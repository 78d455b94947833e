import { checkInputOutsideOutput, predictFile } from '../../api/predict';
import type { Warning } from '../../core/errors';
import { checkDestination } from '../../core/files/destination';
import { isSparkUrl } from '../../core/files/url';
import { invalidOption } from '../../core/options';
import { CsvWriter } from '../../data/write/csv';
import { streamSink } from '../../data/write/writer';
import { type PredictFileOptions, scoreFile } from '../../model/scoring/score-file';
import { atThreshold } from '../../model/with-threshold';
import { type Command, listFlag, numberFlag } from '../command';
import { READ_FLAGS, SPARK_FLAGS, TARGET_FLAG, THREADS_FLAG, THRESHOLD_FLAG } from '../flags';
import { openModel } from '../open-model';
import { printWarnings } from '../output';

export const predictCommand: Command = {
  summary: 'Predict each row of a file with a saved model.',
  operands: ['MODEL', 'FILE'],
  flags: {
    out: {
      value: 'PATH',
      help: 'The .csv, .tsv, .gz, .arrow or .parquet to write (standard output)',
    },
    'out-format': {
      value: 'FORMAT',
      help: "Write csv, tsv, arrow or parquet, whatever --out ends in; to a URL, any format of Spark's",
      option: 'format',
    },
    'partition-by': listFlag('COLUMN,…', 'Make --out a folder, partitioned by these columns'),
    overwrite: { help: 'Replace a folder that is not empty' },
    keep: listFlag('COLUMN,…', "Copy these columns to the output; '*' for all"),
    explain: numberFlag('N', "Add each row's N strongest reasons"),
    interval: numberFlag(
      'LEVEL',
      'Add a range, or a set of classes, that is right for this share of rows',
    ),
    top: numberFlag('N', 'Write only the N rows that score highest'),
    towards: {
      value: 'CLASS',
      help: 'The class that --top and --explain look for; for numbers, high or low',
    },
    background: {
      value: 'FILE',
      help: 'Rows for --explain to compare with; a model file of format 1 needs them',
    },
    threshold: THRESHOLD_FLAG,
    target: TARGET_FLAG,
    threads: THREADS_FLAG,
    ...READ_FLAGS,
    ...SPARK_FLAGS,
  },
  examples: [
    'foldrace predict bank.foldrace new.csv',
    'foldrace predict bank.foldrace new.csv --keep id --out scored.csv',
    'foldrace predict bank.foldrace new.csv --keep id --top 100 --explain 3',
    'foldrace predict bank.foldrace new.csv --out scored --partition-by prediction',
  ],
  async run([model, file], { threshold, target, ...options }, signal) {
    const predictor = atThreshold(await openModel(model, target), threshold as number | undefined);
    const { out, partitionBy, overwrite, format, executor, ...given } = options;
    const scoring = { ...given, onWarning: (warning: Warning) => printWarnings([warning]) };
    if (typeof out !== 'string') {
      if (partitionBy) throw invalidOption('--partition-by needs --out, the folder to write.');
      if (executor) throw invalidOption('--spark needs --out, the folder to write.');
      if (format) throw invalidOption('--out-format needs --out.');
      const writer = new CsvWriter(streamSink(process.stdout), signal);
      return scoreFile(predictor, file, writer, { ...scoring, signal });
    }
    if (!isSparkUrl(out)) await checkDestination('out', out, { model, input: file });
    for (const input of [model, file]) await checkInputOutsideOutput(input, out, '--out');
    const all = { ...scoring, partitionBy, overwrite, format, executor, signal };
    await predictFile(predictor, file, out, all as PredictFileOptions);
  },
};
