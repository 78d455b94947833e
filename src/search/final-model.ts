// After a group's search: fits the chosen candidate, scores the holdout, and fits it again on all rows.
import { countCodes, gather } from '../core/native/columns';
import { distinctNames, takeRows } from '../data/columns';
import type { Frame } from '../data/frame';
import type { GroupLabel } from '../data/groups';
import { type EvaluationData, evaluateFrame } from '../model/evaluation/evaluate';
import { fitCandidate } from '../model/fit';
import type { Predictor } from '../model/predictor';
import type { Problem } from '../model/problem/problem';
import { subsetProblem } from '../model/problem/subset';
import { chosenResult } from './conclude';
import {
  type ChosenThreshold,
  carriedOver,
  carriedToOwnRows,
  chooseThreshold,
  driftWarnings,
  positiveScores,
  TOLERATED,
} from './final-threshold';
import { scoreOnLatest, timeOfRows } from './latest-rows';
import { type PartPlan, type Parts, unionOf } from './parts';
import type { Search } from './search';
import type { TrainOptions } from './train-options';
import type { Findings, PartSize } from './training';

/** The model that is handed back for a group, and rows to explain it on. */
export interface Final {
  predictor: Predictor;
  /** The holdout, or without one the training rows. */
  rows: Frame;
}

const withThreshold = (fitted: Predictor, { threshold }: ChosenThreshold): Predictor => ({
  ...fitted,
  parts: [{ ...fitted.parts[0], threshold }],
});

export class FinalModelFitter {
  /** `whole` has every row, and its features and categories come from all of them. */
  constructor(
    private readonly whole: Problem,
    private readonly plan: PartPlan,
    private readonly options: TrainOptions,
  ) {}

  /** The check on the latest rows is left out where it would not end by `deadline`. */
  async fit(
    search: Search,
    parts: Parts,
    group: GroupLabel,
    deadline: number,
  ): Promise<{ final: Final; findings: Findings }> {
    const { whole, plan, options } = this;
    const comparison = search.finish();
    const chosen = chosenResult(comparison);
    const candidate = { model: chosen.model, params: chosen.params };
    const started = performance.now();
    let fitted = await fitCandidate({ ...search.problem, warnings: [] }, candidate, options);
    const fitTime = performance.now() - started;
    let tuned = await chooseThreshold(whole, parts, search, chosen, fitted, options);
    const rows = parts.holdout.length > 0 ? takeRows(whole.frame, parts.holdout) : undefined;
    const holdout = rows
      ? await this.scoreHoldout(withThreshold(fitted, tuned), parts, rows)
      : null;
    // Later rows may truly hold another share of positives, which is no reason to move.
    const mayMove =
      !!tuned.folds && plan.matchingSplits?.method !== 'time-series' && options.refit !== false;
    if (tuned.folds && holdout) {
      const scores = await positiveScores(fitted, whole, parts.holdout, options);
      if (mayMove) tuned = carriedOver(tuned, scores, TOLERATED.unseenRows);
      else holdout.warnings.push(...driftWarnings(tuned, scores));
    }

    const all = unionOf(Object.values(parts));
    const fittedRows = plan.refit ? all : parts.train;
    if (plan.refit)
      fitted = await fitCandidate(await subsetProblem(whole, all, options), candidate, options);
    if (mayMove) tuned = await carriedToOwnRows(tuned, chosen, fitted, whole, fittedRows, options);
    comparison.warnings.push(...fitted.warnings, ...tuned.warnings);
    const part = { ...fitted.parts[0], threshold: tuned.threshold, group };

    const time = !plan.matchingSplits && timeOfRows(whole);
    const { metric } = comparison;
    const usual = holdout
      ? { metric, score: holdout.metrics[metric], range: holdout.intervals[metric] }
      : { metric, score: chosen.metrics[metric].mean, range: chosen.metrics[metric].folds };
    const latest =
      time && performance.now() + 2 * fitTime < deadline
        ? await scoreOnLatest(whole, all, time, part, usual, options)
        : null;
    return {
      final: { predictor: { ...fitted, parts: [part] }, rows: rows ?? search.problem.frame },
      findings: {
        comparison,
        threshold: tuned.threshold,
        holdout,
        latest,
        parts: {
          train: this.sizeOf(parts.train),
          validation: this.sizeOf(parts.validation),
          holdout: this.sizeOf(parts.holdout),
        },
        fittedRows: fittedRows.length,
      },
    };
  }

  /** Its intervals resample whatever the splits keep together: groups, copies or stretches of time. */
  private scoreHoldout(fitted: Predictor, parts: Parts, frame: Frame): Promise<EvaluationData> {
    const { options, whole } = this;
    const { link } = whole.data;
    if (!link) return evaluateFrame(fitted, frame, options);
    const name = distinctNames([...frame.columns.map((each) => each.name), link.by]).at(
      -1,
    ) as string;
    const values = new Float64Array(gather(link.ranks, parts.holdout));
    const columns = [...frame.columns, { name, type: 'number' as const, values }];
    return evaluateFrame(fitted, { ...frame, columns }, { ...options, [link.by]: name });
  }

  private sizeOf(rows: Uint32Array): PartSize {
    const { classes, values } = this.whole.target;
    const classCounts =
      values instanceof Int32Array ? [...countCodes(gather(values, rows), classes.length)] : [];
    return { rows: rows.length, classCounts };
  }
}
