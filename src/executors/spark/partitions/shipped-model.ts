// A model on its way to the executors, as the bytes of its file.
import type { Predictor } from '../../../model/predictor';
import { packPredictor } from '../../../model/saved/save';

export async function modelBytes(predictor: Predictor): Promise<Uint8Array> {
  return Buffer.concat(await packPredictor(predictor));
}
