// What a trained model keeps of its training, besides the fit itself.
import { combine, countCodes, summarize } from '../core/native/columns';
import { costsOf, isCustom } from '../metrics/choice';
import type { ModelScores } from '../model/predictor';
import type { Recipe } from '../model/recipe';
import { isOwnIndices } from '../splits/spec';
import type { Call } from './call';
import type { Table } from './table';
import type { Findings } from './training';

/** JSON has no Infinity. */
const finite = (limit?: number): number | undefined => (limit === Infinity ? undefined : limit);

export function recipeOf({ options, holdout }: Call): Recipe {
  const { derive, treat, exportable, weight, seed, keepOutliers, keepCopiesTogether } = options;
  const { features, splits, metric, threshold } = options;
  const link = holdout?.matchingSplits;
  const byCost =
    typeof threshold === 'object' && threshold.objective === 'cost' ? threshold : undefined;
  return {
    derive,
    treat,
    exportable,
    weight,
    seed,
    keepOutliers,
    keepCopiesTogether,
    maxModelBytes: finite(options.maxModelBytes),
    maxRowMicroseconds: finite(options.maxRowMicroseconds),
    hasNamedFeatures: features && true,
    splits: isOwnIndices(splits) ? undefined : splits,
    ...(link && { [link.method === 'time-series' ? 'time' : 'group']: link.column }),
    threshold: typeof threshold === 'number' ? undefined : threshold,
    metric: isCustom(metric) ? undefined : metric,
    costs:
      costsOf(metric) ??
      (byCost && { falsePositive: byCost.falsePositive, falseNegative: byCost.falseNegative }),
  };
}

const sixDigits = (value: number): number => Number(value.toPrecision(6));

/** The mean target, or the share of each class. */
export function naiveOf({ sample: { data } }: Table): number[] {
  const { target, classes, weights, rows } = data;
  const total = weights ? summarize(weights).sum : rows;
  if (target instanceof Int32Array)
    return Array.from(countCodes(target, classes, weights), (sum) => sixDigits(sum / total));
  const shares = combine(target, '/', total);
  return [summarize(weights ? combine(shares, '*', weights) : shares).sum];
}

export function scoresOf({
  comparison: { metric, results, selected },
  holdout,
}: Findings): ModelScores {
  // The last bits of an iterative solver's score depend on the other candidates.
  const kept = (scores: [string, number][]): ModelScores['holdout'] =>
    Object.fromEntries(
      scores
        .filter(([, score]) => Number.isFinite(score))
        .map(([name, score]) => [name, sixDigits(score)]),
    );
  return {
    metric,
    crossValidated: kept(
      Object.entries(results[selected].metrics).map(([name, { mean }]) => [name, mean]),
    ),
    holdout: kept(Object.entries(holdout?.metrics ?? {})),
  };
}
