import { writeAtomically } from '../../core/files/atomic';
import { saveModels } from '../../core/native/engine';
import { invalidOption } from '../../core/options';
import { show } from '../../core/text/show';
import type { Predictor } from '../predictor';
import { pack } from './container';
import { writeHeader } from './header';

export async function savePredictor(predictor: Predictor, path: string): Promise<void> {
  if (typeof path !== 'string' || path === '')
    throw invalidOption(`Expected a path to save the model to, found ${show(path)}.`);
  const engines = predictor.parts.map(({ engine }) => engine);
  const pieces = await pack({
    header: writeHeader(predictor),
    models: await saveModels(engines, { threads: 1 }),
  });
  await writeAtomically(path, pieces);
}
