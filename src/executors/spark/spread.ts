// The engine's units, run as Spark tasks.

import {
  type EngineUnit,
  type Outcome,
  planFoldTasks,
  type SearchRequest,
  search,
} from '../../core/native/engine';
import type { JobOptions } from '../../core/native/job';
import type { UnitRunner } from '../../search/table';
import type { Cluster, MapTask } from './cluster';

/** More tasks than slots, so that the slots end together and progress shows. */
const TASKS_PER_SLOT = 2;

type Common = Omit<SearchRequest, 'units'>;
/** Either the table is shared, or the task brings its own. */
type Input = { units: EngineUnit[] } & Partial<Common>;

export const runUnits: MapTask<Common, Input> = async (common, input, { threads, emit }) => {
  const batches: Outcome[][] = [];
  await search({ ...common, ...input }, { threads, onEvent: (outcomes) => batches.push(outcomes) });
  for (const outcomes of batches) await emit(outcomes);
};

/** Divides each split's groups of candidates, costliest first, among enough tasks to fill the slots. */
async function divide(
  request: SearchRequest,
  slots: number,
  options: JobOptions<Outcome[]>,
): Promise<Input[]> {
  const foldTasks = await planFoldTasks(request, { signal: options.signal });
  const wanted = Math.ceil((TASKS_PER_SLOT * slots) / foldTasks.length);
  return foldTasks.flatMap(({ unit, groups }) => {
    const tasks = Math.min(groups.length, wanted);
    return Array.from({ length: tasks }, (_, task) => ({
      units: [
        {
          ...request.units[unit],
          candidates: groups.filter((_, place) => place % tasks === task).flat(),
        },
      ],
    }));
  });
}

function relay(onEvent: JobOptions<Outcome[]>['onEvent']): (batches: Outcome[][]) => void {
  return (batches) => {
    for (const outcomes of batches) onEvent?.(outcomes);
  };
}

/** For one search: its table goes once to each executor, however many rounds there are. */
export function spreadUnits(cluster: Cluster): UnitRunner {
  let shared: Common | undefined;
  return async (request, options) => {
    const { units: _, keepPredictions, ...common } = request;
    shared ??= { ...common, keepPredictions };
    const inputs = (await divide(request, await cluster.slots(), options)).map((input) => ({
      ...input,
      keepPredictions,
    }));
    return cluster.run(
      { shared, inputs, map: 'executors/spark/spread#runUnits' },
      { signal: options.signal, onTask: relay(options.onEvent) },
    );
  };
}

const NOTHING = {};

/** For one group of many: its rows go to one task. */
export function unitsInOneTask(cluster: Cluster): UnitRunner {
  return (request, { signal, onEvent }) =>
    cluster.run(
      { shared: NOTHING, inputs: [request], map: 'executors/spark/spread#runUnits' },
      { signal, onTask: relay(onEvent) },
    );
}
