import { describe } from '../../api/describe';
import { loadModel } from '../../api/load-model';
import type { Model } from '../../api/model';
import type { MultiTargetModel } from '../../api/multi-target-model';
import { invalidOption } from '../../core/options';
import { isModelFile } from '../../model/saved/load';
import { type Command, listFlag } from '../command';
import { JSON_FLAG, READ_FLAGS, SEARCH_FLAGS, SPARK_FLAGS, THREADS_FLAG } from '../flags';
import { printResult, printWarnings } from '../output';

export const describeCommand: Command = {
  summary: "Summarise a table's columns, or a saved model.",
  operands: ['FILE'],
  flags: {
    target: { value: 'COLUMN', help: "Show this column's class balance" },
    task: SEARCH_FLAGS.task,
    columns: listFlag('COLUMN,…', 'Describe only these columns'),
    ignore: SEARCH_FLAGS.ignore,
    report: SEARCH_FLAGS.report,
    json: JSON_FLAG,
    threads: THREADS_FLAG,
    ...READ_FLAGS,
    ...SPARK_FLAGS,
  },
  examples: ['foldrace describe bank.csv --target y', 'foldrace describe bank.foldrace'],
  async run([file], { json, ...options }, signal) {
    if (await isModelFile(file)) {
      if (Object.keys(options).length > 0)
        throw invalidOption(`${file} is a saved model, for which the only flag is --json.`);
      const model = (await loadModel(file)) as Model | MultiTargetModel;
      for (const each of 'models' in model ? Object.values(model.models) : [model])
        printWarnings(each.warnings);
      return printResult(model, json);
    }
    const description = await describe(file, { ...options, signal });
    printWarnings(description.warnings);
    printResult(description, json);
  },
};
