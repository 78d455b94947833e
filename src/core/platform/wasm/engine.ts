// The whole engine in WebAssembly. Short work runs on the calling thread, and long jobs in workers.
import { compiledModule } from 'foldrace:module';
import type { EngineFunctions, JobControl, Threads } from '../contract';
import { instantiate, runJob } from './instance';
import { Pool } from './pool';
import { modelBytes, modelFrom, type Task } from './tasks';

/** For fewer rows, sending the model to a worker would take longer than predicting. */
const ROWS_FOR_A_WORKER = 1000;

interface Request {
  data: { rows: number; classes: number; features: { levels?: number }[] };
  model: object;
  units: { candidates: number[] }[];
  shapes: object[];
}

type Run = (task: Task) => Promise<unknown>;

/** A task for each split. Where threads would be left over, a split's candidates are dealt out too. */
function searchTasks(engine: EngineFunctions, request: Request, threads: number): Task[] {
  const shares = Math.ceil(threads / request.units.length);
  return request.units.flatMap((unit) => {
    const own = { ...request, units: [unit] };
    if (shares === 1) return { name: 'search', request: own };
    const planned = runJob<{ groups: number[][] }[]>(engine, 'planFoldTasks', own);
    const groups = planned.flatMap((each) => each.groups);
    return Array.from({ length: Math.min(shares, groups.length) }, (_, share) => {
      const candidates = groups.filter((_, at) => at % shares === share).flat();
      return { name: 'search', request: { ...request, units: [{ ...unit, candidates }] } };
    });
  });
}

export function loadWebAssembly(threads: Threads): EngineFunctions {
  const module = compiledModule();
  const own = instantiate(module);
  const pool = new Pool(module, threads, own);
  const shapes = new WeakMap<object, object>();

  const asJob =
    (work: (request: Request, run: Run, threads: number) => Promise<unknown>) =>
    (request: Request, control: JobControl) => {
      const stop = new AbortController();
      const cancel = (): void => stop.abort({ code: 'ABORTED', message: 'The run was stopped.' });
      const run: Run = (task) =>
        pool.run(task, stop.signal, (event) => control.listener('event', event));
      work(request, run, Math.min(control.threads, threads.count)).then(
        (result) => control.listener('done', result),
        (error) => {
          cancel();
          control.listener('error', error);
        },
      );
      return cancel;
    };

  const plain = (name: string) => [name, asJob((request, run) => run({ name, request }))];

  const withModel = (name: string, leastRows: number) =>
    asJob(async ({ model, ...request }, run) => {
      if (request.data.rows < leastRows) return runJob(own, name, { model, ...request });
      const shape = shapes.get(model) as object;
      return run({ name, request, model: { bytes: modelBytes(own, model), shape } });
    });

  const jobs = {
    ...Object.fromEntries(
      ['selectEnsemble', 'planDerived', 'findLeaks', 'estimateScores'].map(plain),
    ),
    predict: withModel('predict', ROWS_FOR_A_WORKER),
    explain: withModel('explain', 2),
    search: asJob(async (request, run, lanes) => {
      const tasks = searchTasks(own, request, lanes).values();
      const lane = async (): Promise<void> => {
        for (const task of tasks) await run(task);
      };
      await Promise.all(Array.from({ length: lanes }, lane));
    }),
    fit: asJob(async (request, run) => {
      const { features, classes } = request.data;
      const shape = { levels: Int32Array.from(features, ({ levels }) => levels ?? -1), classes };
      const fitted = (await run({ name: 'fit', request })) as { model: Uint8Array };
      const model = modelFrom(own, { bytes: fitted.model, shape });
      shapes.set(model, shape);
      return { ...fitted, model };
    }),
    loadModels: asJob(async (request) => {
      const loaded = runJob<{ model: object }[]>(own, 'loadModels', request);
      for (const [at, { model }] of loaded.entries()) shapes.set(model, request.shapes[at]);
      return loaded;
    }),
  };
  return { ...own, ...jobs, threadBudget: () => threads.count };
}
