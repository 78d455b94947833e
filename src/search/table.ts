// What a search needs of its rows, wherever they are: in this process, or spread over Spark's tasks.
//
// Every table has a sample in this process, which for a local table is all of its rows. Features,
// warnings and an ensemble's weights come from the sample. Fits, scores and thresholds use every row.
import type { DerivedColumn, Outcome, SearchRequest } from '../core/native/engine';
import type { JobOptions } from '../core/native/job';
import type { Frame } from '../data/frame';
import type { ThresholdSpec } from '../metrics/threshold';
import type { EvaluationData } from '../model/evaluation/evaluate';
import type { Predictor } from '../model/predictor';
import type { Problem } from '../model/problem/problem';
import type { Candidate } from '../model/specs/candidates';
import type { SplitPlan } from '../splits/plan';
import type { Grouped } from './by-group';
import type { Subsets } from './holdout';
import type { Predictions, Tuned } from './predictions';
import type { SubsetSize } from './training';

/** Some of a table's rows, as ascending indices. Over partitions, an index stands for a bucket of rows. */
export type Rows = Uint32Array;

export interface Table {
  readonly rows: number;
  /** With the features that models learn from, and the warnings about them. */
  readonly sample: Problem;
  /** Tells this table from another that has the same sample. */
  readonly digest?: string;
  /** How many fits may be asked for at once. */
  readonly lanes: number;
  /** Whether a booster can take the quantile loss, which needs all rows in one place. */
  readonly fitsQuantiles: boolean;
  /** The rows of each value of `by`. Without it there is one group, whose value is undefined. */
  groups(): Grouped<Rows | undefined>[];
  /** Divides some rows, or all of them, as the call's holdout asks. */
  setAside(rows?: Rows): Promise<Subsets>;
  profile(rows: Rows): SubsetSize;
  /** A table of these rows, numbered from 0, with the same features. */
  select(rows: Rows): Promise<Table>;
  /** The same, but with features and categories that come from these rows alone. */
  pose(rows: Rows): Promise<Table>;
  split(): Promise<Folds>;
  /** Its warnings are only those of the fit. */
  fit(candidate: Candidate): Promise<Predictor>;
  predict(predictor: Predictor, rows: Rows): Promise<Tested>;
}

/** A model's predictions for the sampled ones of some rows. The methods use all of those rows. */
export interface Tested extends Predictions {
  frame: Frame;
  score(): Promise<EvaluationData>;
  tuneThreshold(spec: ThresholdSpec): Promise<Tuned>;
}

/** Runs a request's units. Outcomes arrive as events, and their predictions are for the sample. */
export type UnitRunner = (
  request: SearchRequest & { threshold?: ThresholdSpec | number },
  options: JobOptions<Outcome[]>,
) => Promise<unknown>;

/** A table's splits. `splits` lists the rows of its sample. */
export interface Folds extends SplitPlan {
  /** The table, which now keeps inner splits to the same groups or times. */
  table: Table;
  /** All rows on each side of each split. */
  sizes: { train: number; test: number }[];
  derived: DerivedColumn[];
  /** Where copies of a row stay together: how many rows repeat an earlier one. */
  copiedRows?: number;
  /** Whether `crossValidate` scores label metrics at the request's threshold. If not, the search does. */
  appliesThreshold: boolean;
  crossValidate: UnitRunner;
  /** Out of fold, for the request's one candidate. `sampled` are its predictions. */
  tuneThreshold(request: SearchRequest, sampled: Predictions, spec: ThresholdSpec): Promise<Tuned>;
}

export const isSampled = ({ rows, sample }: Table): boolean => sample.data.rows < rows;
