import type { Label } from '../data/labels';
import { loadPredictor } from '../model/saved/load';
import { FittedModel, type Model } from './model';
import { FittedModels, type MultiTargetModel } from './multi-target-model';

/**
 * Opens a saved model, from its path or its bytes. For a model of several targets, give their
 * types: `loadModel<{ a: number; b: string }>(path)`.
 * @example
 * await model.save('churn.foldrace');
 * console.log((await loadModel('churn.foldrace')).target);
 * // → churned
 */
export function loadModel(source: string | Uint8Array): Promise<Model>;
export function loadModel<Predictions extends Record<string, Label>>(
  source: string | Uint8Array,
): Promise<MultiTargetModel<Predictions>>;
export async function loadModel(source: string | Uint8Array): Promise<Model | MultiTargetModel> {
  const predictor = await loadPredictor(source);
  return predictor.others ? new FittedModels(predictor) : new FittedModel(predictor);
}
