// What `train` returns.

import type { Warning } from '../core/errors';
import type { ModelScores } from '../model/predictor';
import { type ByGroup, byGroup } from '../report/by-group';
import { type Comparison, presentFindings } from '../report/present';
import { withText } from '../report/readable';
import { findingsText } from '../report/training';
import { mapGroups, valuesOf } from '../search/by-group';
import type { Trained } from '../search/plan';
import type { Findings } from '../search/training';
import { FittedModel, type Model } from './model';

export interface Training extends Findings<Comparison> {
  model: Model;
  toString(): string;
}

export interface GroupedTraining extends ByGroup<Findings<Comparison>> {
  /** Routes each row to its group's model. */
  model: Model;
}

function scoresOf({ comparison: { metric, results, selected }, holdout }: Findings): ModelScores {
  // Six digits, since the last bits of an iterative solver's score depend on the other candidates.
  const kept = (scores: [string, number][]): ModelScores['holdout'] =>
    Object.fromEntries(
      scores
        .filter(([, score]) => Number.isFinite(score))
        .map(([name, score]) => [name, Number(score.toPrecision(6))]),
    );
  return {
    metric,
    crossValidated: kept(
      Object.entries(results[selected].metrics).map(([name, { mean }]) => [name, mean]),
    ),
    holdout: kept(Object.entries(holdout?.metrics ?? {})),
  };
}

function modelOf({ groups, predictor }: Trained, warnings: Warning[]): Model {
  const found = valuesOf(groups);
  const parts = predictor.parts.map((part, at) => ({
    ...part,
    scores: scoresOf(found[at].findings),
  }));
  return new FittedModel({ ...predictor, parts, warnings });
}

export function toTraining(trained: Trained): Training {
  const findings = presentFindings(valuesOf(trained.groups)[0].findings);
  const model = modelOf(trained, findings.comparison.warnings);
  return withText({ model, ...findings }, () => findingsText(findings));
}

export function toGroupedTraining(trained: Trained, by: string): GroupedTraining {
  const { groups, warnings } = trained;
  const presented = mapGroups(groups, ({ findings }) => presentFindings(findings));
  const result = byGroup(by, presented, warnings, findingsText);
  return Object.assign(result, {
    model: modelOf(trained, result.warnings),
  });
}
