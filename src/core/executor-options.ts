// The `executor` option, which several calls share.

import { checkOptions, filePath, flag, isRecord, oneOf, type Rule, type Rules } from './options';

export interface SparkExecutor {
  /** Always `'spark'`. */
  type: 'spark';
  /** Such as `local[4]` or `spark://host:7077`. By default, what Spark's own configuration says. */
  master?: string;
  /** Spark properties. `spark.task.cpus` is each task's thread budget. */
  conf?: Readonly<Record<string, string | number | boolean>>;
  /** Node on the executors. By default the path that it has here, or else `node`. */
  node?: string;
  /** Whether a search loads a folder here and spreads its fits, or learns from the parts where they lie. By default a small table is loaded. */
  load?: boolean;
}

export interface ExecutorOptions {
  /** Run on Apache Spark, as in `{ type: 'spark', master: 'local[2]' }`. */
  executor?: SparkExecutor;
}

const isConf = (value: unknown): boolean =>
  isRecord(value) &&
  Object.entries(value).every(
    ([key, each]) =>
      key.startsWith('spark.') && ['string', 'number', 'boolean'].includes(typeof each),
  );

const RULES: Rules<SparkExecutor> = {
  type: oneOf(['spark']),
  master: [
    'a Spark master such as "local[2]"',
    (value) => typeof value === 'string' && /^\w/.test(value),
  ],
  conf: ['an object of `spark.…` properties', isConf],
  node: filePath,
  load: flag,
};

export const executorRule: Rule = [
  "{ type: 'spark', master, conf }",
  (value) => {
    if (isRecord(value)) checkOptions(value as unknown as SparkExecutor, RULES, ['type']);
    return isRecord(value);
  },
];
