// The engine's interface. All that crosses it is plain data, but for the handle of a model.
import { nativeFunction } from './call';
import { nativeJob } from './job';

/** A list holds a number for each class, or for each feature. */
export type EngineSetting = number | string | boolean | null | number[];

export interface SettingDeclaration {
  name: string;
  type: 'integer' | 'number' | 'boolean' | 'choice' | 'class-weights' | 'column-signs';
  help: string;
  default: number | string | boolean | null;
  /** What null means, where the setting may be null. */
  unset?: string;
  /** Bounds of an integer or a number; `max` may be Infinity. */
  min: number;
  max: number;
  minExclusive: boolean;
  choices: string[];
  /** Candidates that differ only in shared settings are fitted together. */
  shared: boolean;
  classificationOnly: boolean;
  regressionOnly: boolean;
}

export interface LearnerDeclaration {
  name: string;
  help: string;
  classification: boolean;
  regression: boolean;
  settings: SettingDeclaration[];
  /** The transform that it reads its features through. */
  input: 'none' | 'bins' | 'encoded' | 'embedded';
  /** Whether its saved model has copies of training rows. */
  holdsRows: boolean;
  /** A lower rank is simpler. A setting's sign is 1 where a larger value is more complex. */
  complexity: { rank: number; settings: { setting: string; sign: number }[] };
  /** The largest table that it runs on unasked, or why it never does. Pairwise work is rows² × columns. */
  byDefault: {
    mostRows: number;
    mostColumns: number;
    mostPairwiseWork: number;
    never?: string;
    inQuickSet: boolean;
  };
  /** How it is fitted where no process holds all rows. */
  overPartitions: 'none' | 'variances' | 'covariances' | 'gradients' | 'own-fit';
}

/**
 * A missing value is NaN among numbers and -1 among codes. Codes follow the sorted order of their
 * names.
 */
export type EngineFeature = ({ values: Float64Array } | { codes: Int32Array; levels: number }) & {
  /** What to derive from the values, as `Derive` in native/data/table.h. Only fitting reads it. */
  derive?: 'calendar' | 'target-means' | 'if-codes' | 'if-paired' | 'time' | 'counter';
  /** Where n-grams are derived: each row's index into some texts, which lie end to end in UTF-16. */
  texts?: { codes: Int32Array; units: Uint16Array; offsets: Uint32Array };
};

/** A column made from one or two features. Learners get these after the features themselves. */
export interface DerivedColumn {
  name: string;
  kind: 'calendar' | 'target-means' | 'text';
  source: number;
  /** The second feature of a pair, or -1. */
  partner: number;
  treesOnly: boolean;
}

export interface EngineFeatures {
  rows: number;
  features: EngineFeature[];
}

export interface EngineData extends EngineFeatures {
  /** The number of classes, or 0 in regression. */
  classes: number;
  /** Class indices, or finite values. */
  target: Int32Array | Float64Array;
  /** Finite and not negative. */
  weights?: Float64Array;
  /** Each row's group, or its place in time, for inner splits to follow. All are below `rows`. */
  link?: { by: 'group' | 'time'; ranks: Uint32Array };
  /** About the most that the derived columns may add to a saved model. Where it is set, a fit also rounds its weights. */
  derivedBytes?: number;
}

/** Settings are valid already; those left out take their defaults. */
export interface EngineSingle {
  model: string;
  params: Record<string, EngineSetting>;
}

export interface EngineEnsemble {
  members: (EngineSingle & { weight: number })[];
  temperature: number;
}

export type EngineCandidate = EngineSingle | EngineEnsemble;

/** What a model takes on one core of a usual machine. It is worked out from sizes, not measured. */
export interface Footprint {
  fitSeconds: number;
  /** To predict one row alone. */
  rowMicroseconds: number;
  bytes: number;
}

export interface TableSize {
  rows: number;
  features: number;
  /** After one-hot coding. */
  columns: number;
  /** One, or with more than two classes one for each. */
  outputs: number;
}

/** These candidates on this split. */
export interface EngineUnit {
  /** The split's number, from which its seeds come. */
  split: number;
  /** Absent where it is every other row, ascending. */
  train?: Uint32Array;
  test: Uint32Array;
  /** Indices into the request's candidates. */
  candidates: number[];
}

export interface SearchRequest {
  data: EngineData;
  candidates: EngineCandidate[];
  units: EngineUnit[];
  metrics: string[];
  /** The index of the positive class, where there are two. */
  positive: number;
  seed: number;
  keepPredictions: boolean;
  /** Finish whole candidates, cheapest first, though that prepares each fold several times. */
  cheapestFirst: boolean;
}

/** What one candidate did on one split. */
export interface Outcome {
  split: number;
  candidate: number;
  /** Work shared between candidates is divided evenly between them. */
  seconds: number;
  /** In the order of the request's metrics; empty where the fit failed. */
  scores: number[];
  error?: string;
  /** Why a solver stopped without converging. */
  warning?: string;
  /** For the test rows, row-major: a probability for each class, or one value a row. */
  predictions?: Float64Array;
  /** Row-major, where the label metrics were scored again at a threshold. */
  confusion?: Float64Array;
}

/** The search's units give the splits. Its candidates are not read. */
export interface SelectionRequest extends SearchRequest {
  /** Of each family, only the best takes part. `predictions` has those of each split. */
  entrants: {
    family: number;
    predictions: Float64Array[];
    costs: number[];
    /** Whether it gives a training row its own target. */
    recallsTargets: boolean;
  }[];
  /** The share of the rows that repeat an earlier one, where the splits keep copies together. */
  repeatedShare: number;
  /** Members are left out while that raises the loss by less than this share. */
  thrift?: number;
  /** The most that each of the members' costs may sum to. */
  limits: number[];
  /** How much the rows of each split count. */
  splitWeights: number[];
  /** In regression, whether to minimise the absolute error and not the squared one. */
  absoluteError: boolean;
}

export interface Blend {
  /** For each entrant. */
  weights: number[];
  temperature: number;
}

export interface Selection {
  /** As chosen on all splits. */
  blend: Blend;
  /** For each split: a blend that was chosen without its test rows, and how it does on them. */
  heldOut: Blend[];
  scores: number[][];
  predictions: Float64Array[];
}

declare const modelBrand: unique symbol;
export type EngineModel = { readonly [modelBrand]: true };

/** A linear model's terms, in the data's own units. */
export interface LinearTerms {
  /** For each term, the index of its feature, and the category's code or -1. */
  features: Int32Array;
  levels: Int32Array;
  /** One in regression and with two classes (the log odds of class 1), or else one a class. */
  intercepts: Float64Array;
  /** Row-major, a row for each intercept. */
  coefficients: Float64Array;
}

export const learners = nativeFunction<[], LearnerDeclaration[]>('learners');

/** Outcomes arrive as events, in any order, all of them before the promise settles. */
export const search = nativeJob<SearchRequest, undefined, Outcome[]>('search');

/** The order in which `search` would work: which unit, and its candidates in groups that share work. */
export const planFoldTasks = nativeJob<SearchRequest, { unit: number; groups: number[][] }[]>(
  'planFoldTasks',
);

export const selectEnsemble = nativeJob<SelectionRequest, Selection>('selectEnsemble');

export const blendPredictions = nativeFunction<
  [predictions: Float64Array[], blend: Blend, classes: number],
  Float64Array
>('blendPredictions');

export const footprints = nativeFunction<[TableSize, EngineCandidate[]], Footprint[]>('footprints');

/** The indices of the features that each give the target away. */
export const findLeaks = nativeJob<EngineData, number[]>('findLeaks');

/** For each row, the first row that equals it. */
export const firstCopies = nativeJob<EngineFeatures, Uint32Array>('firstCopies');

/** The same, but empty unless rows repeat far more than chance would make them. */
export const suspectCopies: typeof firstCopies = nativeJob('suspectCopies');

export const fitModel = nativeJob<
  {
    data: EngineData;
    candidate: EngineCandidate;
    teacher?: EngineCandidate;
    seed: number;
    split?: number;
  },
  { model: EngineModel; warning?: string }
>('fit');

/** Row-major: a probability for each class, or one value a row. */
export const predict = nativeJob<{ model: EngineModel; data: EngineFeatures }, Float64Array>(
  'predict',
);

/** Row-major: a value for each pair of classes. */
export const decisionValues: typeof predict = nativeJob('decisionValues');

export const derivedColumns = nativeFunction<[EngineModel], DerivedColumn[]>('derivedColumns');

/** What a model fitted on all of these rows would derive, but for text. */
export const planDerived = nativeJob<{ data: EngineData; seed: number }, DerivedColumn[]>(
  'planDerived',
);

export const linearTerms = nativeFunction<[EngineModel], LinearTerms | undefined>('linearTerms');

/** `row` has a number or a category's code for each feature. Fills `out` as `predict` would, and returns the class as `decideClasses` would. */
export const predictRow = nativeFunction<
  [
    model: EngineModel,
    row: Float64Array,
    out: Float64Array,
    texts: [feature: number, cell: string][] | undefined,
    positive: number,
    threshold: number | null,
  ],
  number
>('predictRow');

/** The models' bytes, one after another. */
export const saveModels = nativeJob<EngineModel[], Uint8Array>('saveModels');

/** What a saved model must agree with. `levels` has each feature's number of categories, or -1. */
export interface ModelShape {
  levels: Int32Array;
  classes: number;
}

/** Up to one model for each shape. INVALID_MODEL's message is a clause. */
export const loadModels = nativeJob<
  { bytes: Uint8Array; shapes: ModelShape[]; format: number },
  { model: EngineModel; learner: string }[]
>('loadModels');
