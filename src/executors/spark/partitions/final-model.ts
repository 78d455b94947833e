// After a search over partitions: fits the chosen candidate, picks its threshold and scores the holdout.
import type { GroupLabel } from '../../../data/groups';
import { type InputMismatches, mismatchWarnings } from '../../../model/mismatches';
import type { GroupModel } from '../../../model/predictor';
import { loadEngines } from '../../../model/saved/load';
import { toEngineSingle } from '../../../model/specs/for-engine';
import { chosenResult, requireSuccess } from '../../../search/conclude';
import type { PartPlan } from '../../../search/parts';
import type { TrainOptions } from '../../../search/train-options';
import type { Findings } from '../../../search/training';
import { rolesOf } from './divide';
import type { Fit, Trial } from './fit-tasks';
import { evaluationOf, type Pooled, type Tuned } from './scoring';
import type { PartitionedSearch } from './search';

const TASKS = 'executors/spark/partitions/fit-tasks';

export async function fitFinalModel(
  search: PartitionedSearch,
  label: GroupLabel,
  { refit }: PartPlan,
  { threshold: spec = 0.5 }: TrainOptions,
): Promise<{ part: GroupModel; findings: Findings }> {
  const {
    board,
    plan: { group, division, parts },
    problem: {
      table: { workers },
      learning,
    },
  } = search;
  const { schema } = learning;
  const comparison = requireSuccess(search.conclude());
  const { model, params } = chosenResult(comparison);
  const candidate = { model, params };
  const fitOn = (ranks: number[]): Promise<Fit> =>
    workers.ask<Fit>(`${TASKS}#fit`, learning, {
      ...search.rankSplit(0, ranks),
      group,
      candidate: toEngineSingle(candidate, schema),
    });
  const first = await fitOn(division.train);
  const trialOn = (ranks: number[], threshold: number | null): Trial => ({
    bytes: first.bytes,
    candidate,
    threshold,
    group,
    roles: rolesOf(division, ranks),
  });

  let threshold: number | null = null;
  if (typeof spec !== 'number') {
    const place = board.candidates.findIndex((each) => each.params === params);
    const tuned = await (parts.validation.rows > 0
      ? workers.ask<Tuned>(`${TASKS}#tuneTrial`, learning, {
          ...trialOn(division.validation, null),
          spec,
        })
      : workers.ask<Tuned>(`${TASKS}#tuneOutOfFold`, learning, {
          ...search.request([place], 0, board.splitCount),
          threshold: spec,
        }));
    threshold = tuned.threshold;
    comparison.warnings.push(...tuned.warnings);
  } else if (schema.classes.length === 2) threshold = spec;

  let holdout: Findings['holdout'] = null;
  if (parts.holdout.rows > 0) {
    const pooled = await workers.ask<Pooled & { mismatches: InputMismatches }>(
      `${TASKS}#scoreTrial`,
      learning,
      trialOn(division.holdout, threshold),
    );
    holdout = evaluationOf(schema, pooled, threshold, parts.holdout.rows);
    holdout.warnings.unshift(...mismatchWarnings(pooled.mismatches));
  }
  const { bytes, warning } = refit ? await fitOn([...division.train, ...division.holdout]) : first;
  if (warning) comparison.warnings.push({ code: 'NOT_CONVERGED', message: `${model}: ${warning}` });
  const fittedRows = parts.train.rows + (refit ? parts.holdout.rows : 0);
  const [{ model: engine }] = await loadEngines(bytes, schema);
  return {
    part: { engine, candidate, threshold, group: label },
    findings: { comparison, threshold, holdout, latest: null, parts, fittedRows },
  };
}
