import type { Predictor } from '../model/predictor';
import { loadPredictor } from '../model/saved/load';
import { withThreshold } from '../model/with-threshold';

/** A saved model, at the threshold of `--threshold` if that was given. */
export async function openModel(path: string, threshold: unknown): Promise<Predictor> {
  const predictor = await loadPredictor(path);
  return typeof threshold === 'number' ? withThreshold(predictor, threshold) : predictor;
}
