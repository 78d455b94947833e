// After a group's search: fits the chosen candidate, scores the holdout, and fits it again on all rows.

import { decideClasses, unionOf } from '../core/native/columns';
import { countConfusions } from '../metrics/native';
import { type Costs, compareCosts } from '../metrics/on-request';
import type { Predictor } from '../model/predictor';
import { calibrate } from './calibrate';
import type { Result } from './comparison';
import { chosenResult, finalComparison } from './conclude';
import {
  type ChosenThreshold,
  carriedToOwnRows,
  carriedToUnseenRows,
  chooseThreshold,
  driftWarnings,
} from './final-threshold';
import type { HoldoutPlan, Subsets } from './holdout';
import { shareOfTime } from './in-time';
import { scoreOnLatest, timeOfRows } from './latest-rows';
import { keepWithinLimits } from './limits/keep-within';
import { fitChosen } from './limits/student';
import type { Predictions } from './predictions';
import { naiveOf, recipeOf, scoresOf } from './record';
import type { Search } from './search';
import { isSampled, type Table } from './table';
import type { Findings } from './training';

const withThreshold = (fitted: Predictor, { threshold }: ChosenThreshold): Predictor => ({
  ...fitted,
  parts: [{ ...fitted.parts[0], threshold }],
});

/** Without a holdout, the costs are those of the out-of-fold predictions. */
function costOutOfFold(tested: Predictions, threshold: number | null, costs?: Costs) {
  if (!costs || threshold === null) return undefined;
  const { positive, values } = tested;
  const cells = countConfusions(
    { ...tested, classes: 2 },
    decideClasses(values, 2, positive, threshold),
  );
  return compareCosts(cells, positive, costs);
}

/**
 * `whole` has every row, and its features and categories come from all of them. The check on the
 * latest rows is left out where it would not end by `deadline`. So many `groups` share the model file.
 */
export async function fitFinalModel(
  whole: Table,
  subsets: Subsets,
  search: Search,
  deadline: number,
  groups: number,
) {
  const { options } = search;
  const { refit, matchingSplits } = search.call.holdout as HoldoutPlan;
  const comparison = finalComparison(search);
  const all = unionOf(Object.values(subsets));
  const finalTable = refit ? await whole.select(all) : search.table;
  const recipe = recipeOf(search.call);
  const prepare = async (result: Result) => {
    const outOfFold = await search.predictionsOf(result);
    const end = shareOfTime(deadline, 0.25);
    const calibrationFor = await calibrate(search.table.sample, outOfFold, end, options);
    const complete = async (own: Predictor, table: Table): Promise<Predictor> => {
      const calibration = await calibrationFor(own.schema);
      return { ...own, recipe, parts: [{ ...own.parts[0], calibration, naive: naiveOf(table) }] };
    };
    return { outOfFold, complete };
  };
  let chosen = chosenResult(comparison);
  let { outOfFold, complete } = await prepare(chosen);
  const small = await keepWithinLimits(search, finalTable, comparison, complete, {
    groups,
    deadline,
  });
  if (small && small.result !== chosen) {
    chosen = small.result;
    ({ outOfFold, complete } = await prepare(chosen));
  }
  const fitOn = async (table: Table): Promise<Predictor> =>
    complete(
      small && table === finalTable ? small.fitted : await fitChosen(table, chosen, options),
      table,
    );
  const started = performance.now();
  let fitted = await fitOn(search.table);
  const fitTime = performance.now() - started;

  const validate =
    subsets.validation.length > 0 && (() => whole.predict(fitted, subsets.validation));
  let tuned = await chooseThreshold(search, chosen, outOfFold, validate);
  const tested =
    subsets.holdout.length > 0
      ? await whole.predict(withThreshold(fitted, tuned), subsets.holdout)
      : undefined;
  const holdout = (await tested?.score()) ?? null;
  // Later rows may truly hold another share of positives, which is no reason to move.
  const mayMove =
    !!tuned.folds && matchingSplits?.method !== 'time-series' && options.refit !== false;
  if (tested && mayMove) tuned = carriedToUnseenRows(tuned, tested);
  else if (tested) holdout?.warnings.push(...driftWarnings(tuned, tested));

  const fittedRows = refit ? all : subsets.train;
  if (refit) fitted = await fitOn(finalTable);
  if (mayMove) tuned = carriedToOwnRows(tuned, chosen, await whole.predict(fitted, fittedRows));
  comparison.warnings.push(...fitted.warnings, ...tuned.warnings);
  const predictor = withThreshold(fitted, tuned);

  const { metric } = search.board;
  const { name } = metric;
  const usual = holdout
    ? { metric, score: holdout.metrics[name], range: holdout.intervals[name] }
    : { metric, score: chosen.metrics[name].mean, range: chosen.metrics[name].folds };
  // A fit on a sample would do worse for want of rows alone.
  const time = !matchingSplits && !isSampled(whole) && timeOfRows(whole.sample);
  const latest =
    time && performance.now() + 2 * fitTime < deadline
      ? await scoreOnLatest((await whole.select(all)).sample, time, predictor, usual, options)
      : null;
  const findings: Findings = {
    comparison,
    threshold: tuned.threshold,
    holdout,
    cost: holdout?.cost ?? costOutOfFold(outOfFold, tuned.threshold, recipe.costs),
    latest,
    ...(small && { limited: small.limited }),
    parts: {
      train: whole.profile(subsets.train),
      validation: whole.profile(subsets.validation),
      holdout: whole.profile(subsets.holdout),
    },
    fittedRows: whole.profile(fittedRows).rows,
  };
  const parts = [{ ...predictor.parts[0], scores: scoresOf(findings) }];
  return {
    findings,
    search,
    explained: { predictor: { ...predictor, parts }, frame: (tested ?? search.table.sample).frame },
    onHoldout: tested && { predictions: tested, threshold: holdout?.threshold ?? null },
  };
}
