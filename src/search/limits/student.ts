// Distillation: a small model that learns from the chosen one (see native/engine/distillation.h).

import { mapInOrder } from '../../core/turns';
import { fitCandidate } from '../../model/fit';
import type { Predictor } from '../../model/predictor';
import { type Candidate, ensembleOf, membersOf } from '../../model/specs/candidates';
import { findLearner } from '../../model/specs/catalog';
import type { Search } from '../search';
import type { Table } from '../table';

/** How much of an ensemble's weight its trees have, to the nearest third. */
export function treeShare(candidate: Candidate): number {
  const members = membersOf(candidate);
  const sum = (some: typeof members): number =>
    some.reduce((total, { weight }) => total + weight, 0);
  const trees = members.filter(({ model }) => findLearner(model).input === 'bins');
  return Math.round((3 * sum(trees)) / sum(members)) / 3;
}

/** A booster with `share` of the weight and the room, and a network with the rest. A `scale` of 1 is about 200 kB. */
export function studentOf(scale: number, share: number, outputs: number): Candidate {
  const trees = Math.max(1, Math.round((750 * scale * share) / outputs));
  const learningRate = Number(Math.min(0.3, Math.max(0.05, 40 / trees)).toPrecision(2));
  const width = Math.max(4, Math.min(128, 4 * Math.round(36 * Math.sqrt(scale * (1 - share)))));
  const booster = { trees, learningRate, minLeaf: 10, featureFraction: 0.6, rowFraction: 0.8 };
  const network = {
    layers: 3,
    width,
    epochs: 12,
    dropout: 0,
    earlyStopping: false,
    periodic: true,
    embedNumbers: false,
  };
  const members: (Candidate & { weight: number })[] = [
    { model: 'gradient-boosting', params: booster, weight: Number(share.toFixed(2)) },
    { model: 'mlp', params: network, weight: Number((1 - share).toFixed(2)) },
  ];
  return ensembleOf(
    members.filter(({ weight }) => weight > 0),
    1,
  );
}

/** A student is fitted in this process, where its teacher's rows are made. */
export function fitChosen(
  table: Table,
  { model, params, teacher }: Candidate,
  options: Search['options'],
): Promise<Predictor> {
  return teacher
    ? fitCandidate(table.sample, { model, params, teacher }, options)
    : table.fit({ model, params });
}

/** Cross-validates it with a teacher for each split, and gives its place on the scoreboard. */
export async function enterStudent(
  { table, folds, board, scorer, options }: Search,
  student: Candidate,
): Promise<number> {
  const candidate = board.enter(student);
  const outcomes = await mapInOrder(folds.splits, async ({ train, test }, split) => {
    const started = performance.now();
    const fitted = await fitChosen(await table.select(train), student, options);
    const { values: predictions } = await table.predict(fitted, test);
    const scores = await scorer.standard({ split, predictions });
    return { split, candidate, predictions, scores, seconds: (performance.now() - started) / 1000 };
  });
  for (const outcome of await scorer.atThreshold(outcomes)) board.add(outcome);
  return candidate;
}
