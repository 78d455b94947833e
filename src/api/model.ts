import type { Warning } from '../core/errors';
import { decisionValues, derivedColumns, predict } from '../core/native/engine';
import { checkOptions, invalidOption } from '../core/options';
import { arrayOf } from '../core/turns';
import type { Frame } from '../data/frame';
import type { GroupLabel } from '../data/groups';
import type { Label } from '../data/labels';
import type { Data } from '../data/load';
import type { Task } from '../data/task';
import { type RowPrediction, rowScorer } from '../model/conform';
import type { Drift, DriftOptions } from '../model/drift/drift';
import type { EvaluateOptions, Evaluation, MetricFor } from '../model/evaluation/evaluate';
import type { Importance, ImportanceOptions } from '../model/evaluation/importance';
import {
  EXPLAIN_RULES,
  type ExplainOptions,
  type Explanation,
  explainFrame,
  loadBackground,
} from '../model/explain';
import { loadInputs, PREDICT_RULES, type PredictOptions } from '../model/inputs';
import {
  DEFAULT_LEVEL,
  type Intervals,
  intervalsAround,
  LEVEL_RULE,
  levelWarnings,
  requireCalibration,
  requireTask,
  setAt,
  setsAround,
} from '../model/intervals';
import { namedTerms } from '../model/linear-terms';
import { reportWarnings } from '../model/mismatches';
import type { ExportOptions } from '../model/onnx';
import { applyParts, type ModelScores, type Predictor, predictLabels } from '../model/predictor';
import { publicClasses } from '../model/problem/problem';
import { type ColumnTreatment, columnTreatments } from '../model/problem/treatments';
import type { PredictFileOptions } from '../model/scoring/score-file';
import { type TopOptions, type TopRow, topRows } from '../model/scoring/top-rows';
import type { Params } from '../model/specs/candidates';
import type { ModelName } from '../model/specs/specs';
import { atThreshold, withThreshold } from '../model/with-threshold';
import { modelText } from '../report/model';
import type { ModelRefitOptions } from './refit';

export interface Probabilities {
  /** Sorted. */
  classes: Label[];
  /** Row-major: `values[row * classes.length + k]`. */
  values: Float64Array;
}

export interface IntervalOptions extends PredictOptions {
  /** The share of new rows whose truth is to be held (0.9). */
  level?: number;
}

/** One number, or with more than two classes one for each. */
type Term<Prediction> = [Prediction] extends [number] ? number : number | number[];

/**
 * A fitted model. It finds its columns by name and reads them as its training rows were read. An
 * unseen category is a missing value, with a warning. Assigning to a field throws.
 */
export interface Model<Prediction extends Label = Label, Row extends object = object> {
  readonly model: ModelName | 'by-group';
  readonly params: Params;
  readonly task: Task;
  readonly target: string;
  readonly features: string[];
  /** How each feature is treated. In a model trained by group, each group's model has its own. */
  readonly treatments: ColumnTreatment[];
  /** Sorted; null in regression. */
  readonly classes: Label[] | null;
  /** Null unless there are two classes. */
  readonly positive: Label | null;
  /** `predict` gives the positive class from this probability up; if null, the likeliest class. */
  readonly threshold: number | null;
  /** From `train`: the `metric` that chose it, and its `crossValidated` and `holdout` scores by name. Otherwise null. */
  readonly scores: ModelScores | null;
  /** Of a model trained by group: the column that routes rows, and each group's own model. */
  readonly by?: string;
  readonly groups?: { group: GroupLabel; model: Model<Prediction, Row> }[];
  readonly warnings: Warning[];
  /** Of a linear model. With two classes, the terms give the log odds of the positive one. */
  readonly intercept?: Term<Prediction>;
  /** Of a linear model, in the data's own units. A category's is named `column=category`, and a derived column's `column: name`. */
  readonly coefficients?: Record<string, Term<Prediction>>;

  /**
   * A label, or a number, for each row.
   * @example
   * console.log(await model.predict('new-customers.csv'));
   * // → [ 'no', 'no', 'no' ]
   */
  predict(data: Data<Row>, options?: PredictOptions): Promise<Prediction[]>;
  /**
   * Each class's probability, for each row.
   * @example
   * console.log((await model.predictProba('new-customers.csv')).values[1].toFixed(3));
   * // → 0.150
   */
  predictProba(data: Data<Row>, options?: PredictOptions): Promise<Probabilities>;
  /**
   * In regression: a range for each row, which holds the truth for `level` of new rows. The model must come from `train` or `refit`.
   * @example
   * const { model: sales } = await train('sales.csv', { target: 'units', models: ['linear'] });
   * const { lower, upper } = await sales.predictInterval([{ day: '2025-06-02', price: 10 }]);
   * console.log(lower[0] < upper[0]);
   * // → true
   */
  predictInterval(data: Data<Row>, options?: IntervalOptions): Promise<Intervals>;
  /**
   * In classification: for each row, the classes that together hold the truth for `level` of new rows, the likeliest first.
   * @example
   * const { model: churn } = await train('customers.csv', { target: 'churned', models: ['logistic'] });
   * console.log(await churn.predictSet('new-customers.csv'));
   * // → [ [ 'no' ], [ 'no' ], [ 'no' ] ]
   */
  predictSet(data: Data<Row>, options?: IntervalOptions): Promise<Prediction[][]>;
  /**
   * The rows that score highest, from the top, with the reasons that push them there.
   * @example
   * const [first] = await model.predictTop('new-customers.csv', { top: 1, explain: 1 });
   * console.log(first.row, first.score.toFixed(2));
   * // → 0 0.15
   */
  predictTop(data: Data<Row>, options: TopOptions): Promise<TopRow<Prediction>[]>;
  /**
   * Of `svm` and `nu-svm`. With two classes, one value a row, positive for `classes[1]`. With more,
   * row-major over the pairs (0, 1), (0, 2) … (1, 2) …, positive for the first of the pair.
   * @example
   * const svm = await fit('customers.csv', { target: 'churned', model: 'svm' });
   * console.log((await svm.decisionValues('new-customers.csv'))[0].toFixed(3));
   * // → -1.019
   */
  decisionValues(data: Data<Row>, options?: PredictOptions): Promise<Float64Array>;
  /**
   * Scores a file or folder of any size in batches, and writes the results to `out`.
   * @example
   * await model.predictFile('new-customers.csv', 'scored.parquet', { keep: ['id'] });
   */
  predictFile(input: string, out: string, options?: PredictFileOptions): Promise<void>;
  /**
   * Scores one row at once, on the calling thread.
   * @example
   * console.log(model.predictRow({ contract: 'monthly', calls: 9 }).prediction);
   * // → yes
   */
  predictRow(row: Row): RowPrediction<Prediction>;
  /**
   * Scores the model on rows that have the target.
   * @example
   * console.log((await model.evaluate('customers.csv')).confusion?.matrix);
   * // → [ [ 1401, 99 ], [ 295, 205 ] ]
   */
  evaluate<const Own extends string = never>(
    data: Data,
    options?: EvaluateOptions & { metric?: string | { name: Own } },
  ): Promise<Evaluation<MetricFor<Prediction> | Own>>;
  /**
   * How much the score falls when each feature is shuffled, most important first.
   * @example
   * console.log((await model.importance('customers.csv'))[0].feature);
   * // → charge
   */
  importance(data: Data, options?: ImportanceOptions): Promise<Importance[]>;
  /**
   * How much each column moves each row's prediction: Shapley values, which add up to it with `base`.
   * @example
   * const { features, values } = await model.explain('new-customers.csv');
   * console.log(features[1], values[1].toFixed(3));
   * // → contract -0.906
   */
  explain(data: Data<Row>, options?: ExplainOptions): Promise<Explanation>;
  /**
   * Which columns of new rows differ from the training rows. The model must come from `train` or `refit`.
   * @example
   * const { model: churn } = await train('customers.csv', { target: 'churned', models: ['logistic'] });
   * console.log((await churn.drift('customers.csv')).drifted);
   * // → false
   */
  drift(data: Data<Row>, options?: DriftOptions): Promise<Drift>;
  /**
   * A new model with the same recipe, fitted on these rows without a search. Its threshold and its calibration are renewed.
   * @example
   * console.log((await model.refit('customers.csv')).model);
   * // → logistic
   */
  refit(data: Data, options?: ModelRefitOptions): Promise<Model<Prediction, Row>>;
  /**
   * The same model, predicting the positive class from another probability up. By group, in every group.
   * @example
   * console.log(await model.withThreshold(0.1).predict('new-customers.csv'));
   * // → [ 'yes', 'no', 'no' ]
   */
  withThreshold(threshold: number): Model<Prediction, Row>;
  /**
   * The model's members, columns, threshold and scores, as `foldrace describe` prints them.
   * @example
   * console.log(model.toString().split(':')[0]);
   * // → Target "churned"
   */
  toString(): string;
  /**
   * Writes the model as one ONNX file, from raw columns to the prediction.
   * @example
   * await model.export('churn.onnx');
   */
  export(path: string, options?: ExportOptions): Promise<void>;
  /**
   * Writes one file, which replaces any earlier one only once it is whole.
   * @example
   * await model.save('churn.foldrace');
   */
  save(path: string): Promise<void>;
  /**
   * The bytes of the file that `save` would write, which `loadModel` opens.
   * @example
   * console.log((await loadModel(await model.toBytes())).target);
   * // → churned
   */
  toBytes(): Promise<Uint8Array<ArrayBuffer>>;
}

/** A frozen object would ignore an assignment without a word, except in strict mode. */
function refuseAssignments(model: object): void {
  for (const [name, value] of Object.entries(model)) {
    const remedy = name === 'threshold' ? ' `withThreshold` gives a model with another.' : '';
    Object.defineProperty(model, name, {
      get: () => value,
      set() {
        throw new TypeError(`A model's \`${name}\` cannot be changed.${remedy}`);
      },
    });
  }
}

/** What `foldrace/runtime` lacks is imported on demand, so that its bundle can leave that out. */
export class FittedModel implements Model {
  readonly model: Model['model'];
  readonly params: Params;
  readonly task: Task;
  readonly target: string;
  readonly features: string[];
  readonly treatments: ColumnTreatment[];
  declare readonly classes: Label[] | null;
  declare readonly positive: Label | null;
  readonly threshold: number | null;
  readonly scores: ModelScores | null;
  readonly warnings: Warning[];
  readonly #predictor: Predictor;
  #scoreRow?: (row: object) => RowPrediction;

  constructor(predictor: Predictor) {
    const { schema, by, parts, warnings } = predictor;
    this.#predictor = predictor;
    this.model = by ? 'by-group' : parts[0].candidate.model;
    this.params = by ? {} : structuredClone(parts[0].candidate.params);
    this.task = schema.task;
    this.target = schema.target;
    this.features = schema.features.map(({ name }) => name);
    const derived = parts.flatMap(({ engine }) => derivedColumns(engine));
    this.treatments = columnTreatments(schema.features, derived);
    this.threshold = by ? null : parts[0].threshold;
    this.scores = by ? null : structuredClone(parts[0].scores ?? null);
    this.warnings = warnings;
    const groups =
      by &&
      parts.map((part) => ({
        group: part.group,
        model: new FittedModel({
          schema,
          parts: [{ ...part, group: null }],
          warnings: [],
          recipe: predictor.recipe,
        }),
      }));
    Object.assign(
      this,
      publicClasses(schema),
      by ? { by: by.name, groups } : namedTerms(parts[0].engine, schema),
    );
    refuseAssignments(this);
  }

  withThreshold(threshold: number): Model {
    return new FittedModel(withThreshold(this.#predictor, threshold));
  }

  toString(): string {
    return modelText(this.#predictor);
  }

  /** Shows the fields' values, which `console.log` would hide behind their getters. */
  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return { ...this };
  }

  async predict(data: Data, options: PredictOptions = {}): Promise<Label[]> {
    const frame = await this.#load(data, options);
    return predictLabels(atThreshold(this.#predictor, options.threshold), frame, options);
  }

  async predictInterval(data: Data, options: IntervalOptions = {}): Promise<Intervals> {
    const { frame, values, level } = await this.#calibrated('predictInterval', data, options);
    return intervalsAround(this.#predictor, frame, values, level, options);
  }

  async predictSet(data: Data, options: IntervalOptions = {}): Promise<Label[][]> {
    const { frame, values, level } = await this.#calibrated('predictSet', data, options);
    const sets = await setsAround(this.#predictor, frame, values, level, options);
    const { classes } = this.#predictor.schema;
    return arrayOf(frame.rows, options.signal, (row) => setAt(sets, classes, row));
  }

  predictTop(data: Data, options: TopOptions): Promise<TopRow[]> {
    return topRows(this.#predictor, data, options);
  }

  async drift(data: Data, options?: DriftOptions): Promise<Drift> {
    return (await import('./drift.js')).drift(this.#predictor, data, options);
  }

  async refit(data: Data, options?: ModelRefitOptions): Promise<Model> {
    const { refit } = await import('./refit.js');
    return new FittedModel((await refit(this.#predictor, data, options)).predictor);
  }

  async predictProba(data: Data, options: PredictOptions = {}): Promise<Probabilities> {
    if (this.task === 'regression')
      throw invalidOption('A regression model has no probabilities. Use `predict`.');
    const values = await applyParts(
      this.#predictor,
      await this.#load(data, options),
      predict,
      options,
    );
    return { classes: [...this.#predictor.schema.classes], values };
  }

  async decisionValues(data: Data, options: PredictOptions = {}): Promise<Float64Array> {
    return applyParts(this.#predictor, await this.#load(data, options), decisionValues, options);
  }

  async predictFile(input: string, out: string, options: PredictFileOptions = {}): Promise<void> {
    const { predictFile } = await import('./predict.js');
    return predictFile(this.#predictor, input, out, options);
  }

  predictRow(row: object): RowPrediction {
    this.#scoreRow ??= rowScorer(this.#predictor);
    return this.#scoreRow(row);
  }

  async evaluate(data: Data, options: EvaluateOptions = {}): Promise<Evaluation> {
    return (await import('./evaluate.js')).evaluate(this.#predictor, data, options);
  }

  async importance(data: Data, options: ImportanceOptions = {}): Promise<Importance[]> {
    const { importance } = await import('../model/evaluation/importance.js');
    return importance(this.#predictor, data, options);
  }

  async explain(data: Data, options: ExplainOptions = {}): Promise<Explanation> {
    checkOptions(options, EXPLAIN_RULES);
    const predictor = this.#predictor;
    return explainFrame(
      predictor,
      await loadInputs(predictor, data, options),
      options,
      await loadBackground(predictor, options),
    );
  }

  async export(path: string, options: ExportOptions = {}): Promise<void> {
    return (await import('../model/onnx.js')).exportPredictor(this.#predictor, path, options);
  }

  async save(path: string): Promise<void> {
    return (await import('../model/saved/save.js')).savePredictor(this.#predictor, path);
  }

  async toBytes(): Promise<Uint8Array<ArrayBuffer>> {
    return (await import('../model/saved/save.js')).predictorBytes(this.#predictor);
  }

  async #calibrated(
    method: 'predictInterval' | 'predictSet',
    data: Data,
    options: IntervalOptions,
  ) {
    const predictor = this.#predictor;
    checkOptions(options, { ...PREDICT_RULES, level: LEVEL_RULE });
    requireTask(predictor, method);
    requireCalibration(predictor);
    const { level = DEFAULT_LEVEL } = options;
    reportWarnings(predictor, levelWarnings(predictor, level), options.onWarning);
    const frame = await loadInputs(predictor, data, options);
    return { frame, level, values: await applyParts(predictor, frame, predict, options) };
  }

  #load(data: Data, options: PredictOptions): Promise<Frame> {
    checkOptions(options, PREDICT_RULES);
    return loadInputs(this.#predictor, data, options);
  }
}
