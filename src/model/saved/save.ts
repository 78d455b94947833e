import { writeAtomically } from '../../core/files/atomic';
import { saveModels } from '../../core/native/engine';
import { invalidOption } from '../../core/options';
import { show } from '../../core/text/show';
import { type Predictor, targetsOf } from '../predictor';
import { pack } from './container';
import { writeHeader } from './header';

/** The file's bytes, in pieces. */
export async function packPredictor(predictor: Predictor): Promise<Uint8Array[]> {
  const engines = targetsOf(predictor)
    .flatMap(({ parts }) => parts)
    .flatMap(({ engine, calibration }) =>
      calibration?.spread ? [engine, calibration.spread] : engine,
    );
  return pack({
    header: writeHeader(predictor),
    models: await saveModels(engines, { threads: 1 }),
  });
}

export async function savePredictor(predictor: Predictor, path: string): Promise<void> {
  if (typeof path !== 'string' || path === '')
    throw invalidOption(`Expected a path to save the model to, found ${show(path)}.`);
  await writeAtomically(path, await packPredictor(predictor));
}

export async function predictorBytes(predictor: Predictor): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(Buffer.concat(await packPredictor(predictor)));
}
