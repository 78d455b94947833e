// After a search: the weighted average of its candidates that predicts best, as one more candidate.

import { unionOf } from '../core/native/columns';
import {
  type Outcome,
  type SearchRequest,
  type Selection,
  type SelectionRequest,
  selectEnsemble,
} from '../core/native/engine';
import { mapInOrder } from '../core/turns';
import { type Candidate, ensembleOf, membersOf } from '../model/specs/candidates';
import { isAbsolute, recallsTargets } from '../model/specs/families';
import type { CompareOptions } from './options';
import { type Blending, blendOn, reweigh } from './reweigh';
import { type Scoreboard, summarize } from './scoreboard';
import type { SplitScorer } from './split-scorer';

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
    : isAbsolute(board.metric.name)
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

/** The members' costs, by their places, may sum to at most the limits. */
export interface Budget {
  costs: number[][];
  limits: number[];
}

interface Circumstances extends Pick<SelectionRequest, 'repeatedShare' | 'thrift'> {
  budget: Budget;
  trust?: number[];
  scorer: SplitScorer;
}

/** Weights can follow the metric where each split's can be chosen on two others that share no row with it. */
function areApart({ units }: SearchRequest): boolean {
  const tests = units.map(({ test }) => test);
  const count = tests.reduce((sum, { length }) => sum + length, 0);
  return tests.length > 2 && unionOf(tests).length === count;
}

/** The engine's selection, with each of its blends moved on for the search's own metric. */
async function forMetric(
  { blend, heldOut }: Selection,
  blending: Blending,
  scorer: SplitScorer,
  signal?: AbortSignal,
): Promise<Omit<Selection, 'heldOut'>> {
  const splits = [...heldOut.keys()];
  const tested = await mapInOrder(heldOut, async (start, split) => {
    const own = await reweigh(start, splits.toSpliced(split, 1), blending, scorer, signal);
    return blendOn(blending, own, split);
  });
  return {
    blend: await reweigh(blend, splits, blending, scorer, signal),
    scores: await mapInOrder(tested, (each) => scorer.standard(each)),
    predictions: tested.map(({ predictions }) => predictions),
  };
}

/** Adds the ensemble to the board, if any candidate is within the limits. Gives its place, and its main member. */
export async function enterEnsemble(
  board: Scoreboard,
  finished: Entrant[],
  request: SearchRequest,
  { budget: { costs, limits }, trust, repeatedShare, thrift, scorer }: Circumstances,
  { signal, threads }: CompareOptions,
): Promise<{ place: number; main: Entrant } | undefined> {
  const seconds = board.fitSeconds();
  const entrants = finished.map(({ place, outcomes }) => ({
    family: board.familyOf(place),
    predictions: outcomes.map(({ predictions }) => predictions as Float64Array),
    recallsTargets: recallsTargets(board.candidates[place]),
    costs: costs[place],
  }));
  const selection = await selectEnsemble(
    {
      ...request,
      entrants,
      repeatedShare,
      thrift,
      limits,
      splitWeights: splitWeights(board, finished, trust),
      absoluteError: isAbsolute(board.metric.name),
    },
    { signal, threads },
  );
  const blending: Blending = {
    predictions: entrants.map(({ predictions }) => predictions),
    families: entrants.map(({ family }) => family),
    scores: finished.map(({ place }) => board.scores(place)),
    classes: request.data.classes,
    isAffordable: (weights) =>
      limits.every(
        (limit, k) =>
          entrants.reduce((sum, { costs }, at) => sum + (weights[at] > 0 ? costs[k] : 0), 0) <=
          limit,
      ),
  };
  const { compute, judgesLabels } = board.metric;
  const isWhole = [selection.blend, ...selection.heldOut].every(({ weights }) =>
    weights.some(Boolean),
  );
  const { blend, scores, predictions } =
    (compute || judgesLabels) && isWhole && areApart(request)
      ? await forMetric(selection, blending, scorer, signal)
      : selection;
  const { weights, temperature } = blend;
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
