// Jobs as they pass between instances. These share no memory, so a model travels as its bytes.
import { FORMAT_VERSION } from '../../version';
import type { EngineFunctions } from '../contract';
import { runJob } from './instance';

export interface TravellingModel {
  bytes: Uint8Array;
  shape: object;
}

export interface Task {
  name: string;
  request: object;
  model?: TravellingModel;
}

export type Reply = { kind: 'ready' | 'event' | 'done' | 'error'; value?: unknown };

export const modelBytes = (engine: EngineFunctions, model: object): Uint8Array =>
  runJob(engine, 'saveModels', [model]);

export function modelFrom(engine: EngineFunctions, { bytes, shape }: TravellingModel): object {
  const request = { bytes, shapes: [shape], format: FORMAT_VERSION };
  return runJob<{ model: object }[]>(engine, 'loadModels', request)[0].model;
}

export function runTask(engine: EngineFunctions, task: Task, reply: (reply: Reply) => void): void {
  try {
    const request = { ...task.request, model: task.model && modelFrom(engine, task.model) };
    const value = runJob<{ model: object }>(engine, task.name, request, (event) =>
      reply({ kind: 'event', value: event }),
    );
    if (task.name === 'fit') value.model = modelBytes(engine, value.model);
    reply({ kind: 'done', value });
  } catch (error) {
    // An error loses its code on the way to another thread.
    const { code, message } = error as { code?: string; message: string };
    reply({ kind: 'error', value: { code, message } });
  }
}
