import { findColumn } from '../data/columns';
import type { Data } from '../data/load';
import { poseProblem } from '../model/problem/problem';
import { subsetLabelled, subsetProblem } from '../model/problem/subset';
import { firstNotBelow } from '../splits/ranks';
import { methodOf } from '../splits/spec';
import { advance, divideRows, valuesOf } from './by-group';
import { copiesToKeepTogether } from './copies';
import { FinalModelFitter } from './final-model';
import { divideParts, finalWork, type PartPlan, type Parts, unionOf } from './parts';
import { fingerprintOf, loadSearch, type SearchPlan, type Trained, withDefaults } from './plan';
import { Search } from './search';
import { eachAtOnce, localLanes } from './session';
import { rowLink } from './split-rows';
import type { TrainOptions } from './train-options';
import { requireTwoClasses } from './training';

/** Reads the table, sets rows aside, and plans a search on each group's training rows. */
export async function planTraining(
  data: Data,
  asked: TrainOptions,
  plan: PartPlan,
): Promise<SearchPlan<Trained>> {
  const splits = asked.splits ?? plan.matchingSplits;
  const options = withDefaults({ ...asked, splits }, 'good');
  const loaded = await loadSearch(data, options, [plan.matchingSplits?.column]);
  const { labelled, problem: whole, candidates, reserved } = loaded;
  requireTwoClasses(options.threshold, labelled.target.classes);
  const copies = await copiesToKeepTogether(whole, {
    ...options,
    splits: plan.matchingSplits,
  });
  const link = await rowLink(
    whole,
    [methodOf(splits), plan.matchingSplits],
    copies,
    options.signal,
  );
  const fitter = new FinalModelFitter({ ...whole, data: { ...whole.data, link } }, plan, options);

  const divided = await advance(divideRows(labelled, options.by), (rows) =>
    divideParts({ ...labelled, copies }, plan, options, rows),
  );
  const partsOf = new Map(divided.map(({ group, value }) => [group, value as Parts]));
  // Even the choice of features, and their categories, come from the training rows alone.
  const trainRows = unionOf(valuesOf(divided).map((parts) => parts.train));
  const problem =
    trainRows.length === labelled.frame.rows
      ? whole
      : await poseProblem(subsetLabelled(labelled, trainRows), options, reserved);
  const outOfFold =
    plan.validation === 0 &&
    options.threshold !== undefined &&
    typeof options.threshold !== 'number';
  const searches = await advance(divided, async (parts) => {
    const own =
      options.by === undefined
        ? problem
        : await subsetProblem(
            problem,
            parts.train.map((row) => firstNotBelow(trainRows, row)),
            options,
          );
    return Search.plan(own, candidates, options, {
      predictions: outOfFold || options.report !== undefined,
      threshold: options.threshold ?? 0.5,
      keepsModel: true,
      holdout: plan.matchingSplits,
    });
  });

  const finish = async (deadline: number): Promise<Trained> => {
    const groups = await advance(
      searches,
      async (search, group) => ({
        search,
        ...(await fitter.fit(search, partsOf.get(group) as Parts, group, deadline)),
      }),
      (items, work) => eachAtOnce(items, localLanes(options), work),
    );
    const predictor = {
      schema: (plan.refit ? whole : problem).schema,
      parts: valuesOf(groups).flatMap(({ final }) => final.predictor.parts),
    };
    const found = { groups, problem, warnings: problem.warnings };
    if (options.by === undefined) return { ...found, predictor };
    const { name, type, reading = {} } = findColumn(labelled.frame, options.by, 'named in `by`');
    return { ...found, predictor: { ...predictor, by: { name, type, reading } } };
  };
  return {
    searches,
    options,
    fingerprint: fingerprintOf(searches, options),
    finalWork: finalWork(plan),
    finish,
  };
}
