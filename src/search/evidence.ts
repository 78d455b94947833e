// What a report draws besides the findings. It is gathered here, so that the report fits no model.
import { FoldraceError } from '../core/errors';
import { takeRows } from '../data/columns';
import type { Frame } from '../data/frame';
import type { GroupLabel } from '../data/groups';
import { fitCandidate } from '../model/fit';
import type { Predictor } from '../model/predictor';
import type { Schema } from '../model/problem/problem';
import { subsetProblem } from '../model/problem/subset';
import type { Candidate } from '../model/specs/candidates';
import { type Grouped, mapGroups, valuesOf } from './by-group';
import type { Call } from './call';
import type { ComparisonData } from './comparison';
import { inTime, shareOfTime } from './in-time';
import type { CompareOptions } from './options';
import type { Predictions } from './predictions';
import type { Search } from './search';
import type { Table } from './table';
import type { Findings } from './training';

/** These bound the page's size and the time spent on it, whatever the table and the model. */
const MOST = { groups: 8, milliseconds: 20_000 };

/** The selected model, and rows to explain it on: unseen ones, where there are any. */
export interface Explained {
  predictor: Predictor;
  frame: Frame;
}

/** About one group. A comparison has only that of the findings. */
export interface Evidence extends Partial<Findings> {
  group: GroupLabel;
  comparison: ComparisonData;
  /** The selected model's predictions, where it has any. */
  outOfFold?: Predictions;
  /** Those of the fit that the holdout scored, and its threshold. */
  onHoldout?: { predictions: Predictions; threshold: number | null };
  explained?: Explained;
}

export interface ReportData {
  schema: Schema;
  /** The rows that were searched, or a sample of `rows` of them. */
  frame: Frame;
  rows: number;
  /** Of the first groups. */
  shown: Evidence[];
  groups: number;
  /** Those of the search, for this target. */
  options: CompareOptions;
  /** When the report should be written, by `performance.now()`. */
  deadline: number;
}

/** Rows may not do, as when they hold one class. What needs them is then left out. */
export function unlessUnsuitable(error: unknown): undefined {
  if (!(error instanceof FoldraceError) || error.code !== 'INVALID_DATA') throw error;
}

/** A comparison keeps no model, so one is fitted on the last split, which in time order has the most rows. */
async function fitOnLastSplit(
  { table: { sample }, folds: { splits }, options }: Search,
  { model, params }: Candidate,
  signal: AbortSignal,
): Promise<Explained> {
  const { train, test } = splits[splits.length - 1];
  const run = { ...options, signal };
  const problem = await subsetProblem(sample, train, run);
  const predictor = await fitCandidate(problem, { model, params }, run);
  return { predictor, frame: await takeRows(sample.frame, test, run) };
}

export async function gatherEvidence(
  { sample: { schema, frame }, rows }: Table,
  groups: Grouped<{ findings: Pick<Evidence, 'comparison'>; search: Search } & Partial<Evidence>>[],
  { options, started }: Call,
): Promise<ReportData> {
  const { timeLimit = Infinity, signal } = options;
  const deadline = Math.min(started + 1000 * timeLimit, performance.now() + MOST.milliseconds);
  const fitsEnd = shareOfTime(deadline, 0.5);
  const all = valuesOf(mapGroups(groups, (found, group) => ({ ...found, group })));
  const first = all.slice(0, MOST.groups);
  const shown: Evidence[] = [];
  for (const [at, { findings, search, explained, onHoldout, group }] of first.entries()) {
    const { results, selected, metric } = findings.comparison;
    const evidence: Evidence = { ...findings, onHoldout, group };
    shown.push(evidence);
    if (results[selected].metrics[metric].count === 0 || !search.hasEnoughRows) continue;
    evidence.outOfFold = await search.predictionsOf(results[selected]);
    evidence.explained =
      explained ??
      (await inTime(shareOfTime(fitsEnd, 1 / (first.length - at)), signal, (stop) =>
        fitOnLastSplit(search, results[selected], stop).catch(unlessUnsuitable),
      ));
  }
  return { schema, frame, rows, shown, groups: all.length, options, deadline };
}
