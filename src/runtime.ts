// `foldrace/runtime`: loads a saved model and predicts, on WebAssembly, in any JavaScript host.
import { loadModel as loadAnyModel } from './api/load-model';
import type { Model as FullModel } from './api/model';
import type { MultiTargetModel as FullMultiTargetModel } from './api/multi-target-model';
import type { Label } from './data/labels';
import type { ModelBytes } from './model/saved/load';

export type { IntervalOptions, Probabilities } from './api/model';
export { type ErrorCode, FoldraceError, type Warning } from './core/errors';
export type { RowPrediction } from './model/conform';
export type { ExplainOptions, Explanation } from './model/explain';
export type { PredictOptions } from './model/inputs';
export type { Intervals } from './model/intervals';

/** What needs files, or the code that fits and scores. */
type LeftOut =
  'predictFile' | 'evaluate' | 'importance' | 'drift' | 'refit' | 'export' | 'save' | 'toBytes';

export type Model<Prediction extends Label = Label, Row extends object = object> = Omit<
  FullModel<Prediction, Row>,
  LeftOut
>;

export type MultiTargetModel<
  Predictions extends Record<string, Label> = Record<string, Label>,
  Row extends object = object,
> = Omit<FullMultiTargetModel<Predictions, Row>, LeftOut>;

/** Opens a saved model from its bytes. `foldrace types` prints the types to give it. */
export const loadModel: {
  <Prediction extends Label = Label, Row extends object = object>(
    bytes: ModelBytes,
  ): Promise<Model<Prediction, Row>>;
  <Predictions extends Record<string, Label>, Row extends object = object>(
    bytes: ModelBytes,
  ): Promise<MultiTargetModel<Predictions, Row>>;
} = loadAnyModel;
