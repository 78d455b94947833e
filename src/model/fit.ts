import { fitModel } from '../core/native/engine';
import type { Predictor } from './predictor';
import type { ProblemOptions } from './problem/options';
import type { Problem } from './problem/problem';
import type { Candidate } from './specs/candidates';
import { toEngineCandidate } from './specs/for-engine';
import { foldBytes, requireMemory } from './specs/memory';

export async function fitCandidate(
  problem: Problem,
  candidate: Candidate,
  { seed = 0, signal, threads }: ProblemOptions,
): Promise<Predictor> {
  const { data, schema } = problem;
  const engineCandidate = toEngineCandidate(candidate, schema);
  requireMemory(foldBytes(data, [candidate]), 'Use fewer rows or columns, or a tree model.');
  const { model, warning } = await fitModel(
    {
      data,
      candidate: engineCandidate,
      teacher: candidate.teacher && toEngineCandidate(candidate.teacher, schema),
      seed,
    },
    { signal, threads },
  );
  const warnings = warning
    ? [{ code: 'NOT_CONVERGED', message: `${candidate.model}: ${warning}` }]
    : [];
  return {
    schema,
    parts: [{ engine: model, candidate, threshold: null, group: null }],
    warnings: [...problem.warnings, ...warnings],
  };
}
