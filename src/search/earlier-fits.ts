// Checkpoints of formats 1 and 2 number their candidates and do not name them, so the numbers mean
// nothing to a search with other candidates. But fits are deterministic: a candidate that scores the
// same bits on the first split is the same candidate, and its other splits need not be run again.
import type { Outcome } from '../core/native/engine';
import type { Scoreboard } from './scoreboard';

/** Adds to the board the outcomes of each earlier candidate that matches one of its own. */
export function adoptEarlierFits(board: Scoreboard, earlier: Outcome[]): void {
  const byCandidate = new Map<number, Outcome[]>();
  for (const outcome of earlier) {
    const outcomes = byCandidate.get(outcome.candidate) ?? [];
    outcomes[outcome.split] = outcome;
    byCandidate.set(outcome.candidate, outcomes);
  }
  // Null where several earlier candidates tie, so that the first split cannot tell which it is.
  const byScores = new Map<string, Outcome[] | null>();
  for (const outcomes of byCandidate.values()) {
    const scores = outcomes[0]?.scores.join();
    if (scores) byScores.set(scores, byScores.has(scores) ? null : outcomes);
  }
  const own = board.outcomes.map(([first]) => first?.scores.join());
  for (const [candidate, scores] of own.entries()) {
    const same = scores && byScores.get(scores);
    if (!same || own.indexOf(scores) !== own.lastIndexOf(scores)) continue;
    for (const outcome of same.slice(1)) if (outcome) board.add({ ...outcome, candidate });
  }
}
