import { drift } from '../../api/drift';
import { mapInOrder } from '../../core/turns';
import { type Command, numberFlag } from '../command';
import {
  JSON_FLAG,
  READ_FLAGS,
  SEARCH_FLAGS,
  SPARK_FLAGS,
  TARGET_FLAG,
  THREADS_FLAG,
} from '../flags';
import { openTargets } from '../open-model';
import { printByTarget, printWarnings } from '../output';

const EXIT_DRIFTED = 3;

export const driftCommand: Command = {
  summary: "Say which columns of a table differ from a model's training rows.",
  operands: ['MODEL', 'FILE'],
  flags: {
    'fail-on-drift': { help: `Exit with the status ${EXIT_DRIFTED} if a column drifted` },
    'min-distance': numberFlag('SHARE', 'The least change that counts as drift (0.05)'),
    report: SEARCH_FLAGS.report,
    target: TARGET_FLAG,
    threads: THREADS_FLAG,
    json: JSON_FLAG,
    ...READ_FLAGS,
    ...SPARK_FLAGS,
  },
  examples: ['foldrace drift bank.foldrace october.csv --report drift.html --fail-on-drift'],
  async run([model, file], { json, failOnDrift, target, ...options }, signal) {
    const predictors = await openTargets(model, { ...options, target });
    const all = await mapInOrder(predictors, (each) => drift(each, file, { ...options, signal }));
    printWarnings(all[0].warnings);
    printByTarget(all, json);
    if (failOnDrift && all.some(({ drifted }) => drifted)) process.exitCode = EXIT_DRIFTED;
  },
};
