// What a report's page is given. It crosses as JSON, so NaN and the infinities arrive as null.

import type { DescriptionData } from '../../data/describe/description';
import type { Label } from '../../data/labels';
import type { ForecastEvidence } from '../../forecast/evidence';
import type { ForecastFindings } from '../../forecast/fit';
import type { DriftData } from '../../model/drift/drift';
import type { EvaluationData } from '../../model/evaluation/evaluate';
import type { Importance } from '../../model/evaluation/importance';
import type { Explanation } from '../../model/explain';
import type { ComparisonData } from '../../search/comparison';
import type { Findings } from '../../search/training';

/** Points of a line, thinned for drawing. */
export interface Curve {
  x: number[];
  y: number[];
}

/** One class against the rest. */
export interface ClassCurves {
  label: Label;
  roc: Curve;
  /** Recall, then precision. */
  precisionRecall: Curve;
  /** A share of the rows, from the highest score down, then the share of the class that is among them. */
  gains: Curve;
  /** The mean probability in each bin that has rows, then the share of them that is of the class. */
  calibration: Curve & { rows: number[] };
}

/** Exact counts, or weights, at some thresholds, ascending: a row is positive from the threshold up. */
export interface Sweep {
  thresholds: number[];
  truePositives: number[];
  falsePositives: number[];
  positives: number;
  negatives: number;
  /** The place of the model's own threshold. */
  chosen: number;
}

/** How the chosen model did on rows that it was not fitted on. */
export interface Diagnosis {
  /** Which rows those are. */
  source: 'out-of-fold' | 'holdout' | 'new rows';
  rows: number;
  /** Of the positive class, or of each of the commonest classes. */
  curves?: ClassCurves[];
  /** `counts[actual][predicted]`, over the commonest classes. */
  confusion?: { classes: Label[]; counts: number[][] };
  /** With two classes. */
  sweep?: Sweep;
  /** In regression: a sample of the rows, and all of the residuals (actual - predicted) in equal bins. */
  scatter?: { actual: number[]; predicted: number[] };
  residuals?: { from: number; to: number; counts: number[] };
}

/** What a column holds in the explained rows. Null is a missing value. */
export type Cells =
  | { kind: 'number' | 'date'; values: (number | null)[] }
  /** Places in `levels`, which are the commonest categories. The place after them is any other. */
  | { kind: 'category'; values: (number | null)[]; levels: string[] }
  | { kind: 'free text' };

/** What one column adds to one output. */
export interface Effect {
  /** Its place in the contributions' `columns`. */
  column: number;
  meanSize: number;
  /** One for each explained row. */
  contributions: number[];
}

/** The prediction, or that for one class. */
export interface ExplainedOutput {
  label: Label | null;
  base: number;
  /** The largest first. */
  effects: Effect[];
}

export interface Contributions {
  scale: Explanation['scale'];
  rows: number;
  /** How many columns the model reads. Only those with a large effect are in `columns`. */
  features: number;
  columns: { name: string; cells: Cells }[];
  outputs: ExplainedOutput[];
}

export interface Ensemble {
  /** Its place among the results. */
  place: number;
  /** The shares add up to 1. */
  members: { model: string; settings: string; share: number }[];
  temperature: number;
}

export interface Section {
  /** Such as `region = "north"`, in a report by group. */
  title?: string;
  /** The name of the model's file. */
  savedAs?: string;
  /** Its `results` may be only the best of `candidates`, and its `treatments` some of `columns`. */
  comparison: ComparisonData;
  candidates: number;
  columns: number;
  ensemble?: Ensemble;
  /** From `train`. */
  training?: Pick<Findings, 'holdout' | 'cost'> & {
    /** Whether the final model was fitted on the holdout too. */
    refitted: boolean;
    /** In words: which fit the scores describe, and any worse score on the latest rows. */
    fit: string;
    latest?: string;
  };
  diagnosis?: Diagnosis;
  /** By the comparison's metric, most important first; and in words, on how many rows. */
  importance?: { features: Importance[]; method: string };
  contributions?: Contributions;
}

export interface ReportContent {
  /** The data's file name, or else "Table". */
  title: string;
  version: string;
  /** The options of the call, as JSON, to repeat it with. */
  options: string;
  /** One for each search. */
  sections: Section[];
  evaluated?: { model: string; evaluation: EvaluationData; diagnosis?: Diagnosis };
  drift?: DriftData;
  forecast?: ForecastFindings & ForecastEvidence;
  description?: DescriptionData;
  /** What the page leaves out, and other remarks. */
  notes: string[];
}
