import { invalidOption } from '../core/options';
import { findColumn } from '../data/columns';
import type { Data } from '../data/load';
import { poseProblem } from '../model/problem/problem';
import { subsetLabelled, subsetProblem } from '../model/problem/subset';
import { firstNotBelow } from '../splits/ranks';
import { methodOf } from '../splits/spec';
import { advance, divideRows, valuesOf } from './by-group';
import { FinalModelFitter } from './final-model';
import { divideParts, finalWork, type PartPlan, type Parts, planParts, unionOf } from './parts';
import { fingerprintOf, loadSearch, type SearchPlan, type Trained, withDefaults } from './plan';
import { Search } from './search';
import { eachAtOnce, localLanes } from './session';
import { rowLink } from './split-rows';
import type { TrainOptions } from './train-options';
import { requireTwoClasses } from './training';

/** Reads the table, sets rows aside, and plans a search on each group's training rows. */
export async function planTraining(
  data: Data,
  trainOptions: TrainOptions,
  asked: PartPlan,
): Promise<SearchPlan<Trained>> {
  const given = await withDefaults(trainOptions, 'good');
  if (given.keepCopiesTogether && asked.matchingSplits)
    throw invalidOption('`keepCopiesTogether` cannot be used with groups or times.');
  const { labelled, candidates, reserved, splits } = await loadSearch(
    data,
    { ...given, splits: given.splits ?? asked.matchingSplits },
    [asked.matchingSplits?.column],
  );
  const options = { ...given, splits };
  const plan = given.keepCopiesTogether ? planParts(given, splits) : asked;
  requireTwoClasses(options.threshold, labelled.target.classes);
  const whole = await poseProblem(labelled, options, reserved);
  const link = await rowLink(whole, [methodOf(splits), plan.matchingSplits], options.signal);
  const fitter = new FinalModelFitter({ ...whole, data: { ...whole.data, link } }, plan, options);

  const divided = await advance(divideRows(labelled, options.by), (rows) =>
    divideParts(labelled, plan, options, rows),
  );
  const partsOf = new Map(divided.map(({ group, value }) => [group, value as Parts]));
  // Even the choice of features, and their categories, come from the training rows alone.
  const trainRows = unionOf(valuesOf(divided).map((parts) => parts.train));
  const problem = await poseProblem(subsetLabelled(labelled, trainRows), options, reserved);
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
