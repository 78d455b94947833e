import type { Label } from '../data/labels';
import { loadPredictor, type ModelBytes } from '../model/saved/load';
import { FittedModel, type Model } from './model';
import { FittedModels, type MultiTargetModel } from './multi-target-model';

/**
 * Opens a saved model, from its path or its bytes. `foldrace types` prints the types to give it,
 * as in `loadModel<Prediction, Row>(path)`. A model of several targets needs them.
 * @example
 * await model.save('churn.foldrace');
 * console.log((await loadModel('churn.foldrace')).target);
 * // → churned
 */
export function loadModel<Prediction extends Label = Label, Row extends object = object>(
  source: string | ModelBytes,
): Promise<Model<Prediction, Row>>;
export function loadModel<Predictions extends Record<string, Label>, Row extends object = object>(
  source: string | ModelBytes,
): Promise<MultiTargetModel<Predictions, Row>>;
export async function loadModel(source: string | ModelBytes): Promise<Model | MultiTargetModel> {
  const predictor = await loadPredictor(source);
  return predictor.others ? new FittedModels(predictor) : new FittedModel(predictor);
}
