// A metric that the caller supplies as a function.
import { FoldraceError } from '../core/errors';
import { gather, matrixColumn } from '../core/native/columns';
import { checkOptions, flag } from '../core/options';
import { show } from '../core/text/show';
import type { Label } from '../data/labels';
import type { Metric, Scored } from './metric';

/** The rows that a `CustomMetric` scores. The arrays are its own to change. */
export interface ScoredRows {
  /** The target's values. With two classes, 1 for the positive one and 0 for the other. With more, indices into `classes`. */
  truth: Float64Array;
  /** The predicted values. With two classes, the probability of the positive one. With more, each row's probabilities in turn. */
  predicted: Float64Array;
  /** Absent where the rows have no `weight`. */
  weights?: Float64Array;
  /** Sorted; empty in regression. */
  classes: Label[];
}

/** Your own way to score predictions. */
export interface CustomMetric {
  /** What the results call it. */
  name: string;
  higherIsBetter: boolean;
  /** Returns the score, or NaN where there is none. */
  score(rows: ScoredRows): number;
}

export function checkCustomMetric({ name, higherIsBetter, score }: CustomMetric): void {
  checkOptions<CustomMetric>(
    { name, higherIsBetter, score },
    {
      name: ['a name', (value) => typeof value === 'string' && value !== '' && !(value in {})],
      higherIsBetter: flag,
      score: ['a function', (value) => typeof value === 'function'],
    },
    ['name', 'higherIsBetter'],
  );
}

function rowsOf({ target, values, weights, positive }: Scored, classes: Label[]): ScoredRows {
  const isBinary = classes.length === 2;
  const codes = Float64Array.from(classes, (_, k) => (isBinary ? Number(k === positive) : k));
  return {
    truth: target instanceof Int32Array ? gather(codes, target) : target.slice(),
    predicted: isBinary ? matrixColumn(values, 2, positive) : values.slice(),
    weights: weights?.slice(),
    classes: [...classes],
  };
}

export function fromCustom(custom: CustomMetric, classes: Label[]): Metric {
  const { name, higherIsBetter } = custom;
  const failure = (fault: string, options?: ErrorOptions): FoldraceError =>
    new FoldraceError('METRIC_FAILED', `The metric ${show(name)} ${fault}`, options);
  function compute(scored: Scored): number {
    let score: unknown;
    try {
      score = custom.score(rowsOf(scored, classes));
    } catch (cause) {
      throw failure(`threw: ${cause instanceof Error ? cause.message : show(cause)}`, { cause });
    }
    if (typeof score === 'number') return score;
    throw failure(`must return a number, found ${show(score)}.`);
  }
  const best = higherIsBetter ? 'highest' : 'lowest';
  return { name, best, isBounded: false, judgesLabels: false, compute };
}
