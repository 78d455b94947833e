// `timeLimit` covers the whole call, so the search stops while there is still time for what follows
// it. How much that needs is estimated from the fits that have been timed so far.
import { threadBudget } from '../core/native/job';
import { merit } from '../metrics/metric';
import type { CompareOptions } from './options';
import { type Scoreboard, summarize } from './scoreboard';

/** The share of the limit that is kept for the report, and for choosing, scoring and saving. */
const KEPT = { report: 0.1, rest: 0.04 };
/** About how many members an ensemble has. */
const USUAL_MEMBERS = 6;
/** More is kept for the final fits than they are expected to need, since times vary. */
const MARGIN = 1.2;

/** What the final model may cost, in the seconds that its members took on one split. */
export interface Allowance {
  /** For any one member, which may not keep more than one thread busy. */
  each: number;
  total: number;
}

export interface Timed {
  board: Scoreboard;
  /** The mean share of the rows that a split trains on. */
  trainShare: number;
}

const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** The time of one fit of each of the best families so far. */
function leadersSeconds(board: Scoreboard, count: number): number[] {
  const seconds = board.fitSeconds();
  const ranked = board.candidates
    .map((_, index) => ({ index, merit: merit(board.metric, summarize(board.scores(index)).mean) }))
    .sort((a, b) => b.merit - a.merit || 0);
  const byFamily = new Map<number, number>();
  for (const { index } of ranked) {
    if (byFamily.size < count) byFamily.set(board.familyOf(index), seconds[index]);
  }
  return [...byFamily.values()];
}

export class TimeLimit {
  /** When the final fits should have ended, by `performance.now()`. */
  readonly deadline: number;
  /** How often `isUp` is worth asking, in milliseconds. */
  readonly interval: number;
  private readonly threads: number;
  /** Work that grows with the table and the groups, as the preparation did. */
  private readonly overhead: number;

  /** `finalWork` is the rows that are fitted on after a search, as a multiple of its own. */
  constructor(
    private readonly searches: Timed[],
    private readonly options: CompareOptions,
    private readonly finalWork: number,
    started: number,
  ) {
    const { timeLimit = Infinity, report, threads = threadBudget() } = options;
    const share = 1 - KEPT.rest - (report === undefined ? 0 : KEPT.report);
    this.deadline = started + 1000 * timeLimit * share;
    this.interval = Math.min(1000, Math.max(10, 5 * timeLimit));
    this.threads = threads;
    const now = performance.now();
    this.overhead = finalWork > 0 ? Math.min((now - started) / 2, (this.deadline - now) / 4) : 0;
  }

  /** Whether the search must stop now. */
  isUp(): boolean {
    const needs = this.needs();
    const longest = needs.reduce((most, each) => Math.max(most, ...each), 0);
    return MARGIN * Math.max(longest, sum(needs.map(sum)) / this.threads) >= this.secondsLeft();
  }

  /** Divides the time that is left among the searches, as they are likely to need it. */
  allowances(): Allowance[] {
    if (this.finalWork === 0 || this.deadline === Infinity)
      return this.searches.map(() => ({ each: Infinity, total: Infinity }));
    const needs = this.needs().map(sum);
    const all = sum(needs) || 1;
    return this.searches.map(({ trainShare }, at) => {
      const seconds = (Math.max(0, this.secondsLeft()) * trainShare) / this.finalWork;
      const total = (seconds * this.threads * needs[at]) / all;
      return { each: Math.min(seconds, total), total };
    });
  }

  private secondsLeft(): number {
    return (this.deadline - this.overhead - performance.now()) / 1000;
  }

  /** For each search, the seconds that each likely member's final fits would take. */
  private needs(): number[][] {
    if (this.finalWork === 0) return [];
    const members = this.options.ensemble ? USUAL_MEMBERS : 1;
    return this.searches.map(({ board, trainShare }) =>
      leadersSeconds(board, members).map((seconds) => (seconds * this.finalWork) / trainShare),
    );
  }
}
