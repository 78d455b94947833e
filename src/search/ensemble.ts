// After a search: the weighted average of its candidates that predicts best, as one more candidate.
import {
  type Outcome,
  type SearchRequest,
  type SelectionRequest,
  selectEnsemble,
} from '../core/native/engine';
import { type Candidate, ensembleOf, membersOf } from '../model/specs/candidates';
import { recallsTargets } from '../model/specs/families';
import type { Estimator } from '../model/specs/footprint';
import type { CompareOptions } from './options';
import { type Scoreboard, summarize } from './scoreboard';
import type { Allowance } from './time-limit';

export interface Entrant {
  /** Its place on the scoreboard. */
  place: number;
  /** One for each split, with its predictions. */
  outcomes: Outcome[];
}

/**
 * How much each split's rows count in choosing the members. Where splits differ in `trust`, each is
 * also scaled by its lowest loss, so that one hard period does not decide for all.
 */
function splitWeights(board: Scoreboard, finished: Entrant[], trust?: number[]): number[] {
  const loss = board.metrics.includes('logLoss')
    ? 'logLoss'
    : board.metric === 'mae'
      ? 'mae'
      : 'mse';
  const losses = finished.map(({ place }) => board.scores(place, loss));
  return losses[0].map((_, split) => {
    if (!trust) return 1;
    const lowest = losses.reduce((least, each) => Math.min(least, each[split]), Infinity);
    const usual = summarize(losses.map((each) => each[split])).mean;
    // A period that one candidate predicts perfectly must not outweigh the others.
    const scale = Math.max(lowest, loss === 'logLoss' ? 0.1 : usual / 100);
    return scale > 0 ? trust[split] / scale : 0;
  });
}

interface Circumstances extends Pick<SelectionRequest, 'repeatedShare'> {
  estimator: Estimator;
  allowance: Allowance;
  trust?: number[];
}

/** Adds the ensemble to the board, if any candidate is within the limits. Gives its place, and its main member. */
export async function enterEnsemble(
  board: Scoreboard,
  finished: Entrant[],
  request: SearchRequest,
  { estimator, allowance, trust, repeatedShare }: Circumstances,
  { maxRowMicroseconds = Infinity, signal, threads }: CompareOptions,
): Promise<{ place: number; main: Entrant } | undefined> {
  const seconds = board.fitSeconds();
  const entrants = finished.map(({ place, outcomes }) => ({
    family: board.familyOf(place),
    predictions: outcomes.map(({ predictions }) => predictions as Float64Array),
    recallsTargets: recallsTargets(board.candidates[place]),
    costs: [
      maxRowMicroseconds < Infinity
        ? estimator.footprint(board.candidates[place]).rowMicroseconds
        : 0,
      seconds[place] > allowance.each ? Number.MAX_VALUE : seconds[place],
    ],
  }));
  const { weights, temperature, scores, predictions } = await selectEnsemble(
    {
      ...request,
      entrants,
      repeatedShare,
      limits: [maxRowMicroseconds, allowance.total],
      splitWeights: splitWeights(board, finished, trust),
      absoluteError: board.metric === 'mae',
    },
    { signal, threads },
  );
  const members = finished
    .map((each, at) => ({ ...each, weight: Number(weights[at].toPrecision(3)) }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight);
  if (members.length === 0) return undefined;
  const ensemble = ensembleOf(
    members.map(({ place, weight }) => ({ ...board.candidates[place], weight })),
    temperature,
  );
  const candidate = board.enter(ensemble);
  for (const split of scores.keys()) {
    board.add({
      split,
      scores: scores[split],
      predictions: predictions[split],
      candidate,
      seconds: members.reduce((sum, { place }) => sum + seconds[place], 0),
    });
  }
  return { place: candidate, main: members[0] };
}

/** Whether an ensemble is nothing but its one member. */
export const isSoleMember = (candidate: Candidate): boolean =>
  candidate.model === 'ensemble' &&
  membersOf(candidate).length === 1 &&
  (candidate.params.temperature ?? 1) === 1;
