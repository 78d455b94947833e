// Flags that several commands share.
import { invalidOption } from '../core/options';
import { show } from '../core/text/show';
import { asList, type Flag, listFlag, numberFlag } from './command';
import { parseSpec } from './spec-grammar';

function byColumn(values: string[], flag: string): Record<string, string> {
  const entries = asList(values).map((pair) => {
    const equals = pair.lastIndexOf('=');
    if (equals < 1)
      throw invalidOption(
        `--${flag}: expected COLUMN=${flag === 'types' ? 'TYPE' : 'HOW'}, found ${show(pair)}.`,
      );
    return [pair.slice(0, equals), pair.slice(equals + 1)];
  });
  return Object.fromEntries(entries);
}

function asProperties(pairs: string[]): Record<string, string> {
  const entries = pairs.map((pair) => {
    const equals = pair.indexOf('=');
    if (equals < 1) throw invalidOption(`--spark-conf: expected KEY=VALUE, found ${show(pair)}.`);
    return [pair.slice(0, equals), pair.slice(equals + 1)];
  });
  return Object.fromEntries(entries);
}

export const READ_FLAGS: Record<string, Flag> = {
  format: {
    value: 'NAME',
    help: "csv, arrow, parquet, json, jsonl or xlsx; of a URL, any format of Spark's",
    option: 'read.format',
  },
  encoding: {
    value: 'NAME',
    help: 'The encoding of a text file, such as windows-1252',
    option: 'read.encoding',
  },
  sheet: {
    value: 'NAME',
    help: 'The sheet of a workbook, by name or number from 1',
    option: 'read.sheet',
    parse: ([text]) => (/^\d{1,3}$/.test(text) ? Number(text) : text),
  },
  separator: {
    value: 'CHAR',
    help: 'The character between cells, or "tab"',
    option: 'read.separator',
    parse: ([text]) => (text === 'tab' || text === '\\t' ? '\t' : text),
  },
  escape: {
    value: 'CHAR',
    help: 'What stands before a quote in a quoted cell: " or \\',
    option: 'read.escape',
  },
  header: { help: 'The first row holds the column names', option: 'read.header' },
  'no-header': { help: 'The first row is data', option: 'read.header' },
  'skip-lines': numberFlag('N', 'How many lines stand above the table', 'read.skipLines'),
  decimal: { value: 'CHAR', help: 'The decimal mark: "." or ","', option: 'read.decimal' },
  'date-order': {
    value: 'ORDER',
    help: 'dmy or mdy, for dates such as 01/02/2024',
    option: 'read.dateOrder',
  },
  types: {
    value: 'COLUMN=TYPE,…',
    help: 'number, text, boolean or date',
    option: 'read.types',
    repeats: true,
    parse: byColumn,
  },
  missing: listFlag('CELL,…', 'The cells that mean a missing value', 'read.missing'),
};

export const THRESHOLD_FLAG = numberFlag(
  'P',
  "Predict the positive class from this probability up (the model's own)",
);

export const TARGET_FLAG: Flag = {
  value: 'COLUMN',
  help: "Use only this one of the model's targets",
};

export const THREADS_FLAG = numberFlag('N', 'Threads to use (all)');
export const JSON_FLAG: Flag = { help: 'Print the result as JSON' };

export const SPARK_FLAGS: Record<string, Flag> = {
  spark: {
    value: 'MASTER',
    help: 'Run on Apache Spark, such as local[4]',
    option: 'executor.master',
  },
  'spark-conf': {
    value: 'KEY=VALUE',
    help: 'A Spark property; repeat for more',
    option: 'executor.conf',
    repeats: true,
    parse: asProperties,
  },
  'spark-node': {
    value: 'PATH',
    help: 'The path of Node on the machines of the cluster',
    option: 'executor.node',
  },
};

export const SEARCH_FLAGS: Record<string, Flag> = {
  target: { value: 'COLUMN', help: 'The column to predict' },
  model: {
    value: 'SPEC',
    help: 'A model to try, such as random-forest:trees=50,200; repeat for more',
    option: 'models',
    repeats: true,
    parse: (values) => values.map((text) => parseSpec(text, 'model')),
  },
  effort: { value: 'LEVEL', help: 'How hard to search if no model is named: quick, good or best' },
  'no-ensemble': { help: 'Choose a single model' },
  'max-row-microseconds': numberFlag('N', 'The most time that predicting one row may take'),
  split: {
    value: 'SPEC',
    help: 'How to split the rows, such as group-kfold:column=patient (5 shuffled folds)',
    option: 'splits',
    parse: ([text]) => parseSpec(text, 'method', ['column']),
  },
  'keep-copies-together': { help: 'Keep copies of a row on the same side of every split' },
  'no-keep-copies-together': {
    help: 'Split copies of a row like any other rows',
  },
  'keep-outliers': { help: 'Keep the few targets that lie far beyond all others' },
  metric: {
    value: 'SPEC',
    help: 'What ranks the models (auc, or r2), such as mape or pinball:quantile=0.9',
    parse: ([text]) => (/^\w+$/.test(text) ? text : parseSpec(text, 'name')),
  },
  task: { value: 'TASK', help: 'classification or regression' },
  positive: { value: 'LABEL', help: 'The class that you look for, such as yes' },
  features: listFlag('COLUMN,…', 'Learn from only these columns'),
  ignore: listFlag('COLUMN,…', 'Leave these columns out'),
  'no-derive': {
    help: 'Make no extra columns from dates, text or large categories',
  },
  treat: {
    value: 'COLUMN=HOW,…',
    help: 'How to use a column: plain, calendar, target-means or text',
    repeats: true,
    parse: byColumn,
  },
  exportable: { help: 'Use only what can be exported to ONNX' },
  weight: { value: 'COLUMN', help: 'The weight of each row' },
  seed: numberFlag('N', 'Seeds the splits and the models (0)'),
  by: { value: 'COLUMN', help: 'Find a separate model for each value of this column' },
  select: {
    value: 'RULE',
    help: 'Which model to take: best, or one-se for the simplest that is nearly as good',
  },
  trials: numberFlag('N', 'How many values to try from a range such as C=0.01..100 (20)'),
  race: { help: 'Drop clear losers after a few splits' },
  report: { value: 'PATH', help: 'Write an HTML page about the result' },
  'time-limit': numberFlag(
    'SECONDS',
    'End the whole call in this time, with the best that has finished',
  ),
  checkpoint: { value: 'PATH', help: 'Save progress in this file, and resume from it' },
  threads: THREADS_FLAG,
  ...SPARK_FLAGS,
  'spark-load': {
    help: 'Read the whole folder here, and send a copy to each machine',
    option: 'executor.load',
  },
  'no-spark-load': {
    help: 'Leave the rows spread over the cluster, however few they are',
    option: 'executor.load',
  },
};
