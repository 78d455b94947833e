// The built-in metrics that are computed only where they are asked for.
import { nativeFunction } from '../core/native/call';
import { matrixColumn } from '../core/native/columns';
import type { Rule } from '../core/options';
import type { Task } from '../data/task';
import type { Metric, Scored } from './metric';
import type { Truth } from './score';

/** What each kind of mistake costs. A right answer costs nothing. */
export interface Costs {
  falsePositive: number;
  falseNegative: number;
}

export type Settings = Partial<Costs> & { quantile?: number; k?: number };

export const scoreErrors = nativeFunction<
  [truth: Truth, predicted: Float64Array, name: string, quantile: number],
  number
>('scoreErrors');

export const scoreTop = nativeFunction<
  [truth: Truth, positiveScores: Float64Array, k: number],
  { precision: number; lift: number }
>('scoreTop');

const sum = (terms: Iterable<number>): number => [...terms].reduce((a, b) => a + b, 0);

/** Cohen's kappa with quadratic weights, of a row-major confusion matrix. */
export function kappaOf(cells: Float64Array): number {
  const size = Math.sqrt(cells.length);
  const placeOf = (cell: number) => [Math.floor(cell / size), cell % size];
  const [actual, predicted] = [new Float64Array(size), new Float64Array(size)];
  for (const [cell, weight] of cells.entries()) {
    const [row, column] = placeOf(cell);
    actual[row] += weight;
    predicted[column] += weight;
  }
  let [observed, expected] = [0, 0];
  for (const [cell, weight] of cells.entries()) {
    const [row, column] = placeOf(cell);
    observed += (row - column) ** 2 * weight;
    expected += (row - column) ** 2 * actual[row] * predicted[column];
  }
  return 1 - (observed * sum(cells)) / expected;
}

/** The total cost of some rows, beside that of the two rules that need no model. */
export interface CostComparison extends Costs {
  model: number;
  flagEveryone: number;
  flagNoOne: number;
}

/** `cells` is the row-major confusion matrix of two classes. */
export function compareCosts(
  cells: Float64Array,
  positive: number,
  { falsePositive, falseNegative }: Costs,
): CostComparison {
  const [rightlyPassed, alarms, misses, hits] = positive === 1 ? cells : cells.toReversed();
  return {
    falsePositive,
    falseNegative,
    model: falsePositive * alarms + falseNegative * misses,
    flagEveryone: falsePositive * (rightlyPassed + alarms),
    flagNoOne: falseNegative * (misses + hits),
  };
}

export const COST: Rule = [
  'a number from 0 to 1e+100',
  (value) => typeof value === 'number' && value >= 0 && value <= 1e100,
];
export const QUANTILE: Rule = [
  'a number from 0.001 to 0.999',
  (value) => typeof value === 'number' && value >= 0.001 && value <= 0.999,
];
export const TOP: Rule = [
  'a number of rows, or a share of them below 1',
  (value) => typeof value === 'number' && value > 0 && (value < 1 || Number.isInteger(value)),
];
export const DEFAULTS = { quantile: 0.5, k: 0.1 };

export interface Declaration extends Partial<Pick<Metric, 'isBounded' | 'judgesLabels'>> {
  task: Task;
  best: Metric['best'];
  rules?: Partial<Record<keyof Settings, Rule>>;
  needs?: 'two classes' | 'classes that are numbers' | 'no target of 0' | 'no negative target';
  compute(scored: Scored, settings: Required<Settings>): number;
}

const ofErrors = (name: string, more?: Partial<Declaration>): Declaration => ({
  task: 'regression',
  best: 'lowest',
  compute: (scored, { quantile }) => scoreErrors(scored, scored.values, name, quantile),
  ...more,
});

const ofTop = (field: 'precision' | 'lift'): Declaration => ({
  task: 'classification',
  best: 'highest',
  isBounded: field === 'precision',
  rules: { k: TOP },
  needs: 'two classes',
  compute: (scored, { k }) =>
    scoreTop(scored, matrixColumn(scored.values, 2, scored.positive), k)[field],
});

const quadraticKappa: Declaration = {
  task: 'classification',
  best: 'highest',
  judgesLabels: true,
  needs: 'classes that are numbers',
  compute: ({ confusion }) => kappaOf(confusion()),
};

const cost: Declaration = {
  task: 'classification',
  best: 'lowest',
  judgesLabels: true,
  rules: { falsePositive: COST, falseNegative: COST },
  needs: 'two classes',
  compute({ confusion, positive }, costs) {
    const cells = confusion();
    return compareCosts(cells, positive, costs).model / sum(cells);
  },
};

export const ON_REQUEST = {
  meanError: ofErrors('meanError', { best: 'nearest zero' }),
  mape: ofErrors('mape', { needs: 'no target of 0' }),
  smape: ofErrors('smape'),
  wape: ofErrors('wape'),
  rmsle: ofErrors('rmsle', { needs: 'no negative target' }),
  pinball: ofErrors('pinball', { rules: { quantile: QUANTILE } }),
  poissonDeviance: ofErrors('poissonDeviance', { needs: 'no negative target' }),
  quadraticKappa,
  cost,
  precisionAtK: ofTop('precision'),
  liftAtK: ofTop('lift'),
};

export type OnRequestMetric = keyof typeof ON_REQUEST;
