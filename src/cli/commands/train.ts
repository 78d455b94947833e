import { train } from '../../api/train';
import { parseNumber } from '../../data/cells';
import type { TrainOptions } from '../../search/train-options';
import { type Command, numberFlag } from '../command';
import { JSON_FLAG, READ_FLAGS, SEARCH_FLAGS } from '../flags';
import { printNote } from '../output';
import { printFound, watchSearch } from '../searching';
import { parseSpec } from '../spec-grammar';
import { evaluateCommand } from './evaluate';

export const trainCommand: Command = {
  summary: 'Find the best model, test it on unseen rows, and save it.',
  operands: ['FILE'],
  required: ['target'],
  flags: {
    ...SEARCH_FLAGS,
    target: {
      value: 'COLUMN',
      help: 'The column to predict; repeat for more',
      repeats: true,
      parse: (names) => (names.length > 1 ? names : names[0]),
    },
    'per-target': {
      value: 'SPEC',
      help: "One target's own settings, as COLUMN:task=T:positive=P:metric=M:threshold=X",
      repeats: true,
      parse: (specs) =>
        Object.fromEntries(
          specs.map((text) => {
            const { target, ...own } = parseSpec(text, 'target', ['positive']);
            return [target, own];
          }),
        ),
    },
    'max-model-bytes': numberFlag('N', 'Keep the saved model within this size'),
    out: { value: 'PATH', help: 'Where to save the model' },
    threshold: {
      value: 'SPEC',
      help: 'f1, youden, fbeta:beta=B, recall:minPrecision=P, precision:minRecall=R, cost:falsePositive=A:falseNegative=B, or a number (0.5)',
      parse: ([text]) => parseNumber(text) ?? parseSpec(text, 'objective'),
    },
    holdout: numberFlag(
      'SHARE',
      'The share of the rows to set aside for the final test (0.2)',
      'holdout.size',
    ),
    'holdout-group': {
      value: 'COLUMN',
      help: 'Keep rows with the same value here together, such as a patient',
      option: 'holdout.group',
    },
    'holdout-time': {
      value: 'COLUMN',
      help: 'Test on the latest rows by this column, and split by time',
      option: 'holdout.time',
    },
    validation: numberFlag('SHARE', 'Set this share of the rows aside to choose the threshold on'),
    'no-refit': {
      help: 'Save the model that the holdout scored, without fitting it again on all rows',
    },
    bootstrap: evaluateCommand.flags.bootstrap,
    json: JSON_FLAG,
    ...READ_FLAGS,
  },
  examples: [
    'foldrace train customers.csv --target churned --out churn.foldrace',
    'foldrace train payments.csv --target fraud --metric ap --threshold f1 \\',
    '    --model random-forest:trees=50,200:maxDepth=5,10 --out fraud.foldrace',
  ],
  async run([file], { json, ...options }, signal) {
    const training = await watchSearch(json, (onProgress) =>
      train(file, { ...options, signal, onProgress } as TrainOptions),
    );
    printFound(training, json);
    printNote(
      options.out === undefined
        ? 'The model was not saved: give --out PATH for that.'
        : `Saved the model to ${options.out}.`,
    );
  },
};
