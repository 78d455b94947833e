import { checkOptions } from '../core/options';
import type { Label } from '../data/labels';
import type { Data } from '../data/load';
import type { RowPrediction } from '../model/conform';
import { loadInputs, PREDICT_RULES, type PredictOptions } from '../model/inputs';
import { type Predictor, predictLabels, targetsOf } from '../model/predictor';
import { forEachTarget } from '../model/scoring/outputs';
import type { PredictFileOptions } from '../model/scoring/score-file';
import { atThreshold } from '../model/with-threshold';
import { modelText } from '../report/model';
import { FittedModel, type Model } from './model';
import type { ModelRefitOptions } from './refit';

/** A model of several targets. Its methods are those of a `Model`, with a result for each target. */
export interface MultiTargetModel<
  Predictions extends Record<string, Label> = Record<string, Label>,
  Row extends object = object,
> {
  readonly targets: (keyof Predictions & string)[];
  /** Each target's own model, for its probabilities, intervals, scores and explanations. */
  readonly models: { readonly [Target in keyof Predictions]: Model<Predictions[Target], Row> };
  /** Reads the rows once, and gives each target's predictions under its name. */
  predict(
    data: Data<Row>,
    options?: PredictOptions,
  ): Promise<{ [Target in keyof Predictions]: Predictions[Target][] }>;
  predictRow(row: Row): { [Target in keyof Predictions]: RowPrediction<Predictions[Target]> };
  /** Writes `prediction_a`, `prediction_b` and so on. */
  predictFile(input: string, out: string, options?: PredictFileOptions): Promise<void>;
  refit(data: Data, options?: ModelRefitOptions): Promise<MultiTargetModel<Predictions, Row>>;
  save(path: string): Promise<void>;
  toBytes(): Promise<Uint8Array<ArrayBuffer>>;
  toString(): string;
}

export class FittedModels implements MultiTargetModel {
  readonly targets: string[];
  readonly models: Readonly<Record<string, Model>>;
  readonly #predictor: Predictor;

  constructor(predictor: Predictor) {
    const all = targetsOf(predictor);
    this.#predictor = predictor;
    this.targets = all.map(({ schema }) => schema.target);
    this.models = Object.fromEntries(
      all.map((each) => [each.schema.target, new FittedModel(each)]),
    );
  }

  async predict(data: Data, options: PredictOptions = {}): Promise<Record<string, Label[]>> {
    checkOptions(options, PREDICT_RULES);
    const predictor = atThreshold(this.#predictor, options.threshold);
    const frame = await loadInputs(predictor, data, options);
    const predict = (target: Predictor, own: typeof frame) => predictLabels(target, own, options);
    return Object.fromEntries(await forEachTarget(predictor, frame, options, predict));
  }

  predictRow(row: object): Record<string, RowPrediction> {
    return Object.fromEntries(
      this.targets.map((name) => [name, this.models[name].predictRow(row)]),
    );
  }

  async predictFile(input: string, out: string, options: PredictFileOptions = {}): Promise<void> {
    const { predictFile } = await import('./predict.js');
    return predictFile(this.#predictor, input, out, options);
  }

  async refit(data: Data, options?: ModelRefitOptions): Promise<MultiTargetModel> {
    const { refit } = await import('./refit.js');
    return new FittedModels((await refit(this.#predictor, data, options)).predictor);
  }

  async save(path: string): Promise<void> {
    return (await import('../model/saved/save.js')).savePredictor(this.#predictor, path);
  }

  async toBytes(): Promise<Uint8Array<ArrayBuffer>> {
    return (await import('../model/saved/save.js')).predictorBytes(this.#predictor);
  }

  toString(): string {
    return targetsOf(this.#predictor).map(modelText).join('\n\n');
  }
}
