// Keeps the final model within `maxModelBytes` and `maxRowMicroseconds`. Every model is fitted and
// measured. Where the chosen one is too large, a smaller ensemble competes with a distilled model.
import { FoldraceError } from '../../core/errors';
import { counted } from '../../core/text/show';
import { merit } from '../../metrics/metric';
import type { Predictor } from '../../model/predictor';
import type { Candidate } from '../../model/specs/candidates';
import type { Result } from '../comparison';
import { errorRatio as ratioOfScores } from '../score-error';
import type { Search } from '../search';
import { mean } from '../statistics';
import { isSampled, type Table } from '../table';
import { COSTS, type Cost, costBy, type Limited, measure } from './measure';
import { enterStudent, studentOf, treeShare } from './student';

interface Choice {
  result: Result;
  fitted: Predictor;
  cost: Cost;
}

const ATTEMPTS = 6;
/** A smaller ensemble that is this close to the best leaves a student nothing to gain. */
const CLOSE = 1.01;
const STUMP: Candidate = { model: 'gradient-boosting', params: { trees: 1, leaves: 2 } };

export class Shrinker {
  /** `build` fits a candidate on `table`, with all that its file will hold. */
  constructor(
    private readonly search: Search,
    private readonly table: Table,
    private readonly limits: Cost,
    private readonly build: (candidate: Candidate) => Promise<Predictor>,
  ) {}

  async keepWithin(chosen: Result, deadline: number): Promise<Choice & { limited: Limited }> {
    const best = { result: chosen, ...(await this.fit(chosen)) };
    if (this.fits(best.cost)) return { ...best, limited: { ...best.cost, isDistilled: false } };
    const { cost: floor } = await this.fit(STUMP);
    const { metric } = this.search.board;
    const scoreOf = ({ result }: Choice): number => result.metrics[metric.name].mean;
    const errorRatio = (each: Choice): number =>
      ratioOfScores(metric, scoreOf(each), scoreOf(best));

    let choice = this.fits(floor) ? await this.smallerEnsemble(floor) : undefined;
    const mayGain = !choice || (errorRatio(choice) > CLOSE && performance.now() < deadline);
    if (mayGain && this.fits(floor) && !isSampled(this.search.table)) {
      const student = await this.student(chosen, floor, choice ? treeShare(choice.result) : 0.5);
      if (student && (!choice || this.meritOf(student.result) > this.meritOf(choice.result)))
        choice = student;
    }
    if (!choice) throw this.tooTight(floor);
    const limited = {
      ...choice.cost,
      best: { ...best.cost, errorRatio: errorRatio(choice) },
      isDistilled: !!choice.result.teacher,
    };
    return { ...choice, limited };
  }

  private async fit(candidate: Candidate): Promise<Omit<Choice, 'result'>> {
    const fitted = await this.build(candidate);
    return { fitted, cost: await measure(fitted, this.table.sample.frame) };
  }

  private fits(cost: Cost): boolean {
    return COSTS.every((kind) => cost[kind] <= this.limits[kind]);
  }

  /** The share of what a model adds to the floor that there is room for. */
  private shareThatFits(cost: Cost, floor: Cost): number {
    const shareOf = (kind: keyof Cost): number =>
      (this.limits[kind] - floor[kind]) / Math.max(cost[kind] - floor[kind], 1e-3);
    return Math.min(...COSTS.map(shareOf));
  }

  /** What each candidate adds to the floor. One of each family is measured, and the estimates scale it for the rest. */
  private async candidateCosts(floor: Cost): Promise<Cost[]> {
    const { board, estimator } = this.search;
    const finished = board.finished();
    const merits = new Map(finished.map((at) => [at, merit(board.metric, mean(board.scores(at)))]));
    const scales = new Map<number, Cost>();
    const costs: Cost[] = [];
    const bestFirst = (a: number, b: number) => Number(merits.get(b)) - Number(merits.get(a));
    for (const place of finished.sort(bestFirst)) {
      const estimate = estimator.footprint(board.candidates[place]);
      let scale = scales.get(board.familyOf(place));
      if (!scale) {
        const { cost } = await this.fit(board.candidates[place]);
        scale = costBy((kind) => Math.max(cost[kind] - floor[kind], 0) / (estimate[kind] || 1));
        scales.set(board.familyOf(place), scale);
      }
      costs[place] = costBy((kind) => scale[kind] * (estimate[kind] || 1));
    }
    return costs;
  }

  /** Without `ensemble`, the best single candidate that fits. */
  private async smallerEnsemble(floor: Cost): Promise<Choice | undefined> {
    const { search } = this;
    const costs = await this.candidateCosts(floor);
    let room = costBy((kind) => this.limits[kind] - floor[kind]);
    let best: Choice | undefined;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const result = await search.bestWithin({
        costs: costs.map((cost) => COSTS.map((kind) => cost[kind])),
        limits: COSTS.map((kind) => room[kind]),
      });
      if (!result || result.model === 'baseline') return best;
      const { fitted, cost } = await this.fit(result);
      const share = 0.97 ** (attempt + 1) * this.shareThatFits(cost, floor);
      if (this.fits(cost)) {
        if (!best || this.meritOf(result) > this.meritOf(best.result))
          best = { result, fitted, cost };
        // Members share parts of the file, so together they may leave room for more.
        if (attempt > 0 || share < 1.05) return best;
      } else if (best && attempt > 1) return best;
      room = costBy((kind) => room[kind] * Math.min(share, 2));
    }
    return best;
  }

  private meritOf({ metrics }: Result): number {
    const { metric } = this.search.board;
    return merit(metric, metrics[metric.name].mean);
  }

  /** The first fit shows what size of student there is room for. */
  private async student(
    { model, params }: Result,
    floor: Cost,
    share: number,
  ): Promise<Choice | undefined> {
    const { search } = this;
    const sized = (scale: number): Candidate =>
      studentOf(scale, share, search.estimator.size.outputs);
    let scale = Math.min(4, this.shareThatFits((await this.fit(sized(1))).cost, floor));
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      scale *= 0.93;
      const student = { ...sized(scale), teacher: { model, params } };
      const { fitted, cost } = await this.fit(student);
      if (this.fits(cost))
        return { result: search.board.result(await enterStudent(search, student)), fitted, cost };
      scale *= this.shareThatFits(cost, floor);
    }
    return undefined;
  }

  private tooTight(floor: Cost): FoldraceError {
    const [option, needed] =
      floor.bytes / Math.max(this.limits.bytes, 1) >
      floor.rowMicroseconds / this.limits.rowMicroseconds
        ? [
            'maxModelBytes',
            `${counted(floor.bytes, 'byte')}, mostly for what it keeps about its columns and for its intervals`,
          ]
        : [
            'maxRowMicroseconds',
            `${floor.rowMicroseconds.toFixed(1)} µs a row, mostly to read the row`,
          ];
    return new FoldraceError(
      'LIMIT_EXCEEDED',
      `No useful model is within \`${option}\`. Even the smallest takes ${needed}. Raise the limit, or use fewer columns.`,
    );
  }
}
