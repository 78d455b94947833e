// After a group's search: fits the chosen candidate, scores the holdout, and fits it again on all rows.
import { unionOf } from '../core/native/columns';
import type { Predictor } from '../model/predictor';
import { chosenResult, finalComparison } from './conclude';
import {
  type ChosenThreshold,
  carriedToOwnRows,
  carriedToUnseenRows,
  chooseThreshold,
  driftWarnings,
} from './final-threshold';
import type { HoldoutPlan, Subsets } from './holdout';
import { scoreOnLatest, timeOfRows } from './latest-rows';
import type { Search } from './search';
import { isSampled, type Table } from './table';
import type { Findings } from './training';

const withThreshold = (fitted: Predictor, { threshold }: ChosenThreshold): Predictor => ({
  ...fitted,
  parts: [{ ...fitted.parts[0], threshold }],
});

/**
 * `whole` has every row, and its features and categories come from all of them. The check on the
 * latest rows is left out where it would not end by `deadline`.
 */
export async function fitFinalModel(
  whole: Table,
  subsets: Subsets,
  search: Search,
  deadline: number,
) {
  const { options } = search;
  const { refit, matchingSplits } = search.call.holdout as HoldoutPlan;
  const comparison = finalComparison(search);
  const chosen = chosenResult(comparison);
  const candidate = { model: chosen.model, params: chosen.params };
  const started = performance.now();
  let fitted = await search.table.fit(candidate);
  const fitTime = performance.now() - started;

  const validate =
    subsets.validation.length > 0 && (() => whole.predict(fitted, subsets.validation));
  let tuned = await chooseThreshold(search, chosen, validate);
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

  const all = unionOf(Object.values(subsets));
  const fittedRows = refit ? all : subsets.train;
  if (refit) fitted = await (await whole.select(all)).fit(candidate);
  if (mayMove) tuned = carriedToOwnRows(tuned, chosen, await whole.predict(fitted, fittedRows));
  comparison.warnings.push(...fitted.warnings, ...tuned.warnings);
  const predictor = withThreshold(fitted, tuned);

  const { metric } = comparison;
  const usual = holdout
    ? { metric, score: holdout.metrics[metric], range: holdout.intervals[metric] }
    : { metric, score: chosen.metrics[metric].mean, range: chosen.metrics[metric].folds };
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
    latest,
    parts: {
      train: whole.profile(subsets.train),
      validation: whole.profile(subsets.validation),
      holdout: whole.profile(subsets.holdout),
    },
    fittedRows: whole.profile(fittedRows).rows,
  };
  return {
    findings,
    search,
    explained: { predictor, frame: (tested ?? search.table.sample).frame },
  };
}
