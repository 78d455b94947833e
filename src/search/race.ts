// Racing (Maron and Moore, 1997): a candidate is dropped once it is unlikely to catch the leader
// over the splits that remain.
import { merit } from '../metrics/metric';
import type { Scoreboard } from './scoreboard';
import { mean, pairedDifferences, sampleVariance, twoSidedP } from './statistics';

const SPLITS_BEFORE_DROPPING = 2;
const RISK = 0.05;
/** How many splits' worth of evidence the other candidates' variances count for, at most. */
const PRIOR_DEGREES = 6;

/** Those of `running` that go on after the first `seen` splits. Later scores play no part. */
function survivors(board: Scoreboard, running: number[], seen: number): number[] {
  const entrants = running
    .filter(
      (candidate) => !board.outcomes[candidate].slice(0, seen).some((outcome) => outcome?.error),
    )
    .map((candidate) => {
      const gains = board
        .scores(candidate)
        .slice(0, seen)
        .map((score) => merit(board.metric, score));
      const defined = gains.filter(Number.isFinite);
      return { candidate, gains, mean: defined.length > 0 ? mean(defined) : -Infinity };
    })
    .sort((a, b) => b.mean - a.mean || 0);
  const rivals = entrants
    .slice(1)
    .map(({ candidate, gains }) => ({
      candidate,
      deficits: pairedDifferences(entrants[0].gains, gains),
    }))
    .filter(({ deficits }) => deficits.length >= 2);

  // A few splits say little about one candidate's variance, so it is shrunk toward that of the
  // better half (Smyth, 2004).
  const contenders = rivals.slice(0, Math.ceil(rivals.length / 2));
  const typical = mean(contenders.map(({ deficits }) => sampleVariance(deficits)));
  const prior = Math.min(PRIOR_DEGREES, contenders.length - 1);
  const losers = rivals.filter(({ deficits }) => {
    const own = deficits.length - 1;
    const variance = (own * sampleVariance(deficits) + prior * typical) / (own + prior);
    const unseen = 1 - seen / board.splitCount;
    const t = mean(deficits) / Math.sqrt((variance * unseen) / deficits.length);
    return t > 0 && twoSidedP(t, own + prior) / 2 < RISK;
  });
  const out = new Set(losers.map(({ candidate }) => candidate));
  return entrants
    .map(({ candidate }) => candidate)
    .filter((candidate) => !out.has(candidate))
    .sort((a, b) => a - b);
}

interface Rounds {
  /** Runs these candidates on the splits from `first` up to `end`. */
  run(running: number[], first: number, end: number): Promise<void>;
  /** Called before the scores of the first `seen` splits are judged. */
  settle(seen: number): Promise<void>;
}

/** Runs candidates on all splits: at once, or in a race, which drops the losers between rounds. */
export async function runInRounds(
  board: Scoreboard,
  entrants: number[],
  race: boolean | undefined,
  rounds: Rounds,
): Promise<void> {
  for (let seen = 0, running = entrants; ; ) {
    const end =
      race && running.length > 1
        ? Math.min(board.splitCount, Math.max(SPLITS_BEFORE_DROPPING, seen + Math.ceil(seen / 4)))
        : board.splitCount;
    await rounds.run(running, seen, end);
    seen = end;
    if (seen === board.splitCount) return;
    await rounds.settle(seen);
    const kept = new Set(survivors(board, running, seen));
    for (const candidate of running) if (!kept.has(candidate)) board.dropped.add(candidate);
    running = [...kept];
  }
}
