// The engine blends for the squared or absolute error, or the log loss. A metric that rewards
// something else moves the weights on from there, towards one entrant at a time.
import { type Blend, blendPredictions } from '../core/native/engine';
import { takeBreak } from '../core/turns';
import { merit } from '../metrics/metric';
import type { SplitScorer } from './split-scorer';
import { mean, pairedDifferences, sampleVariance } from './statistics';

const MOVES = 3;
const SHARES = [0.25, 0.6, 1];
/** Only the entrants that do best alone are tried. */
const CONTENDERS = 6;

export interface Blending {
  /** By entrant, then by split. */
  predictions: Float64Array[][];
  families: number[];
  /** Each entrant's own score on each split. */
  scores: number[][];
  classes: number;
  /** Whether the members stay within the limits on time and size. */
  isAffordable(weights: number[]): boolean;
}

export function blendOn({ predictions, classes }: Blending, blend: Blend, split: number) {
  const members = [...blend.weights.keys()].filter((at) => blend.weights[at] > 0);
  const own = { ...blend, weights: members.map((at) => blend.weights[at]) };
  const parts = members.map((at) => predictions[at][split]);
  return { split, predictions: blendPredictions(parts, own, classes) };
}

/** The blend that does best on these splits. A move must gain more than its standard error over them. */
export async function reweigh(
  start: Blend,
  splits: number[],
  blending: Blending,
  scorer: SplitScorer,
  signal?: AbortSignal,
): Promise<Blend> {
  const gains = (scores: number[]): number[] => scores.map((score) => merit(scorer.metric, score));
  const gainsOf = async (blend: Blend): Promise<number[]> => {
    await takeBreak(signal);
    return gains(await scorer.scores(splits.map((split) => blendOn(blending, blend, split))));
  };
  const contenders = blending.scores
    .map((scores, at) => ({ at, gain: mean(gains(splits.map((split) => scores[split]))) }))
    .sort((a, b) => b.gain - a.gain || 0)
    .map(({ at }) => at)
    .filter((at, place, all) =>
      all.slice(0, place).every((other) => blending.families[other] !== blending.families[at]),
    )
    .slice(0, CONTENDERS);
  let current = { blend: start, gains: await gainsOf(start), lead: 0 };
  for (let move = 0; move < MOVES; move++) {
    let best = { ...current, lead: 0 };
    for (const entrant of contenders) {
      for (const share of SHARES) {
        const weights = current.blend.weights.map(
          (weight, at) => (1 - share) * weight + (at === entrant ? share : 0),
        );
        if (!blending.isAffordable(weights)) continue;
        const blend = { ...start, weights };
        const own = await gainsOf(blend);
        const leads = pairedDifferences(own, current.gains);
        const lead = mean(leads) - Math.sqrt(sampleVariance(leads) / leads.length);
        if (lead > best.lead) best = { blend, gains: own, lead };
      }
    }
    if (best.lead === 0) break;
    current = best;
  }
  return current.blend;
}
