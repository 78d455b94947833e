import { refit } from '../../api/refit';
import { toMultiTargetTraining, toTraining } from '../../api/training';
import { checkDestination } from '../../core/files/destination';
import { loadPredictor } from '../../model/saved/load';
import { savePredictor } from '../../model/saved/save';
import { type Command, numberFlag } from '../command';
import { JSON_FLAG, READ_FLAGS, SEARCH_FLAGS, SPARK_FLAGS, THREADS_FLAG } from '../flags';
import { printNote } from '../output';
import { printFound, watchSearch } from '../searching';

export const refitCommand: Command = {
  summary: 'Fit a saved model again on new rows, without a search.',
  operands: ['MODEL', 'FILE'],
  required: ['out'],
  flags: {
    out: { value: 'PATH', help: 'Where to save the new model' },
    holdout: numberFlag('SHARE', 'Rows to test on before the final fit (0)'),
    threads: THREADS_FLAG,
    json: JSON_FLAG,
    ...READ_FLAGS,
    ...SPARK_FLAGS,
    'spark-load': SEARCH_FLAGS['spark-load'],
    'no-spark-load': SEARCH_FLAGS['no-spark-load'],
  },
  examples: ['foldrace refit september.foldrace october.csv --out october.foldrace'],
  async run([model, file], { json, out, ...options }, signal) {
    await checkDestination('out', out as string, { input: file });
    const before = await loadPredictor(model);
    const { predictor, trained } = await watchSearch(json, (onProgress) =>
      refit(before, file, { ...options, signal, onProgress }),
    );
    await savePredictor(predictor, out as string);
    printFound(predictor.others ? toMultiTargetTraining(trained) : toTraining(trained[0]), json);
    printNote(`Saved the model to ${out}.`);
  },
};
