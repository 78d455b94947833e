// Fits a model's recipe on new rows. Its one candidate is cross-validated, for the threshold and the calibration.
import { checkOptions, type Rules } from '../core/options';
import type { Data } from '../data/load';
import { readingToUse } from '../model/input-columns';
import { joinTargets, type Predictor, targetsOf } from '../model/predictor';
import type { Candidate } from '../model/specs/candidates';
import type { ModelGrid } from '../model/specs/specs';
import type { Call } from '../search/call';
import type { Trained } from '../search/plan';
import { TRAIN_RULES, type TrainOptions } from '../search/train-options';
import { trainingCall } from './search';
import { trainTargets } from './targets';

export interface ModelRefitOptions
  extends Pick<TrainOptions, 'read' | 'signal' | 'threads' | 'executor' | 'onProgress'> {
  /** The share of the new rows to test the recipe on before the final fit (0). */
  holdout?: number;
}

const { read, signal, threads, executor, onProgress } = TRAIN_RULES;
const REFIT_RULES: Rules<ModelRefitOptions> = {
  read,
  signal,
  threads,
  executor,
  onProgress,
  holdout: ['a share from 0 to below 1', (value) => typeof value === 'number'],
};

/** New rows are read as the model reads them. Only its categories are learnt anew. */
function readingOf(predictor: Predictor, given: ModelRefitOptions['read']) {
  const all = targetsOf(predictor);
  const columns = [
    ...all.flatMap(({ schema }) => schema.features),
    ...all.map(({ schema }) => ({
      name: schema.target,
      type: schema.targetType,
      reading: schema.targetReading,
    })),
  ];
  const typed = columns.filter(({ type, reading }) => type !== 'text' && reading);
  return {
    ...given,
    types: {
      ...Object.fromEntries(columns.map(({ name, type }) => [name, type])),
      ...given?.types,
    },
    readings: Object.fromEntries(typed.map((each) => [each.name, readingToUse(each, given)])),
  };
}

const specOf = ({ model, params }: Candidate) => ({ model, ...params }) as ModelGrid;

function refitCall(
  { schema, by, parts, recipe = {} }: Predictor,
  options: ModelRefitOptions,
): Call {
  const { hasNamedFeatures, group, time, threshold, treat = {}, costs: _, ...same } = recipe;
  const { target, task, classes, positive } = schema;
  const names = schema.features.map(({ name }) => name);
  const calls = parts.map((part) =>
    trainingCall({
      ...same,
      ...options,
      target,
      task,
      positive: classes.length === 2 ? classes[positive] : undefined,
      [hasNamedFeatures || !schema.features[0].summary ? 'features' : 'columns']: names,
      treat: Object.fromEntries(Object.entries(treat).filter(([name]) => names.includes(name))),
      by: by?.name,
      holdout: { size: options.holdout ?? 0, group, time },
      threshold: threshold ?? (part.threshold === null ? undefined : Math.min(1, part.threshold)),
      models: [specOf(part.candidate.teacher ?? part.candidate)],
    }),
  );
  // A group that is new takes the first group's recipe.
  const forGroup: Call['forGroup'] = (own) => {
    const { options, candidates } =
      calls[parts.findIndex((part) => part.group === own)] ?? calls[0];
    return { options, candidates };
  };
  return { ...calls[0], forGroup };
}

export async function refit(
  predictor: Predictor,
  data: Data,
  options: ModelRefitOptions = {},
): Promise<{ predictor: Predictor; trained: Trained[] }> {
  checkOptions(options, REFIT_RULES);
  const own = { ...options, read: readingOf(predictor, options.read) };
  const before = targetsOf(predictor);
  const trained = await trainTargets(
    data,
    before.map((each) => refitCall(each, own)),
  );
  const after = trained.map(({ predictor: renewed }, at) => ({
    ...renewed,
    recipe: { ...renewed.recipe, costs: before[at].recipe?.costs },
  }));
  return { predictor: predictor.others ? joinTargets(after) : after[0], trained };
}
