// A table whose rows are all in this process.

import type { Warning } from '../core/errors';
import { gather } from '../core/native/columns';
import { planDerived, search } from '../core/native/engine';
import { threadBudget } from '../core/native/job';
import type { Data } from '../data/load';
import { fitCandidate } from '../model/fit';
import type { Predictor } from '../model/predictor';
import {
  type Labelled,
  labelRows,
  loadColumns,
  type Problem,
  poseProblem,
} from '../model/problem/problem';
import { subsetLabelled, subsetProblem } from '../model/problem/subset';
import type { Candidate } from '../model/specs/candidates';
import { countKeys, trainSize } from '../splits/rows';
import { methodOf } from '../splits/spec';
import { divideRows } from './by-group';
import type { Call } from './call';
import { copiesToKeepTogether, copyWarnings } from './copies';
import { type HoldoutPlan, setAside } from './holdout';
import { singleSplit } from './large-tables';
import { usesPortfolio } from './options';
import { withoutOutliers } from './outliers';
import { positiveScores, predictRows, tuneOn } from './predictions';
import { rowLink, splitLabelled } from './split-rows';
import type { Folds, Rows, Table } from './table';

/** Of `maxModelBytes`, for the values of categories and of words. */
const DERIVED_SHARE = 0.55;

export class LocalTable implements Table {
  readonly rows: number;
  readonly lanes: number;
  readonly fitsQuantiles = true;
  readonly sample: Problem;

  static async load(data: Data, call: Call): Promise<LocalTable> {
    const { options, dividers, implied } = call;
    const frame = await (call.load?.() ?? loadColumns(data, options, dividers, implied));
    return LocalTable.of(await labelRows(frame, options, implied), call);
  }

  static async of(labelled: Labelled, call: Call): Promise<LocalTable> {
    const { options, dividers, holdout } = call;
    let { warnings } = labelled;
    let problem = await poseProblem(labelled, options, dividers);
    const screened = !options.keepOutliers && (await withoutOutliers(problem, options));
    if (screened) {
      warnings = [...warnings, screened.warning];
      const kept = await subsetLabelled({ ...labelled, warnings }, screened.kept, options);
      problem = await poseProblem(kept, options, dividers);
    }
    if (!holdout) return new LocalTable(problem, call);
    const splits = holdout.matchingSplits;
    const copies = await copiesToKeepTogether(problem, { ...options, splits });
    const link = await rowLink(problem, [methodOf(options.splits), splits], copies, options.signal);
    const isShared = options.maxModelBytes !== undefined && options.by !== undefined;
    const groupCount = isShared ? divideRows(problem, options.by).length : 1;
    const linked = { ...problem, data: { ...problem.data, link } };
    return new LocalTable(linked, { ...call, groupCount }, warnings, copies);
  }

  /** `rowWarnings` are those that do not depend on the features. The holdout keeps `copies` together. */
  private constructor(
    sample: Problem,
    private readonly call: Call & { groupCount?: number },
    private readonly rowWarnings: Warning[] = [],
    private readonly copies?: Uint32Array,
  ) {
    const { threads = Infinity, maxModelBytes = Infinity } = call.options;
    const derivedBytes = Math.ceil((maxModelBytes * DERIVED_SHARE) / (call.groupCount ?? 1));
    this.sample =
      derivedBytes < 2 ** 31 ? { ...sample, data: { ...sample.data, derivedBytes } } : sample;
    this.rows = sample.data.rows;
    // Jobs that run at once share all of the process's threads, so a lower `threads` allows only one.
    this.lanes = threads < threadBudget() ? 1 : threadBudget();
  }

  groups() {
    return divideRows(this.sample, this.call.options.by);
  }

  setAside(rows?: Rows) {
    const { sample, copies, call } = this;
    return setAside({ ...sample, copies }, call.holdout as HoldoutPlan, call.options, rows);
  }

  profile(rows: Rows) {
    const { classes, target } = this.sample.data;
    const counts = classes > 0 ? countKeys(gather(target as Int32Array, rows), classes) : [];
    return { rows: rows.length, classCounts: [...counts] };
  }

  async select(rows: Rows): Promise<Table> {
    if (rows.length === this.rows) return this;
    return new LocalTable(await subsetProblem(this.sample, rows, this.call.options), this.call);
  }

  async pose(rows: Rows): Promise<Table> {
    const { sample, call, rowWarnings: warnings } = this;
    if (rows.length === this.rows) return this;
    const labelled = await subsetLabelled({ ...sample, warnings }, rows, call.options);
    return new LocalTable(await poseProblem(labelled, call.options, call.dividers), call);
  }

  async split(): Promise<Folds> {
    const { sample, call } = this;
    const { options, holdout } = call;
    const { keepCopiesTogether, splits, seed = 0, signal, threads } = options;
    const copies = await copiesToKeepTogether(sample, options);
    const together = keepCopiesTogether || splits === undefined ? copies : undefined;
    const spec =
      splits ?? (holdout && usesPortfolio(options) ? singleSplit(sample.data) : undefined);
    const plan = await splitLabelled(sample, spec, options, together);
    const link = await rowLink(sample, [plan.spec, holdout?.matchingSplits], together, signal);
    const data = { ...sample.data, link };
    const remedy = 'set `keepCopiesTogether` (--keep-copies-together)';
    const parted = copies && !together ? copyWarnings(copies, plan.splits, remedy) : [];
    return {
      ...plan,
      warnings: [...parted, ...plan.warnings],
      table: new LocalTable({ ...sample, data }, call),
      sizes: plan.splits.map((split) => ({ train: trainSize(split), test: split.test.length })),
      derived: await planDerived({ data, seed }, { signal, threads }),
      copiedRows: together?.filter((first, row) => first !== row).length,
      appliesThreshold: false,
      crossValidate: search,
      tuneThreshold: (_, all, spec) => tuneOn(all, positiveScores(all), spec, options),
    };
  }

  fit(candidate: Candidate) {
    return fitCandidate({ ...this.sample, warnings: [] }, candidate, this.call.options);
  }

  predict(predictor: Predictor, rows: Rows) {
    return predictRows(this.sample, predictor, rows, this.call.options);
  }
}
