// A worker group is the tasks of one barrier stage. Each worker keeps a share of a job's records, and runs the
// driver's commands on them together with the others.
import type { ErrorCode } from '../../../core/errors';
import type { TaskName } from '../cluster';
import type { Address } from './wire';

/** What map tasks and workers are told of their worker group. */
export interface WorkerPlan {
  size: number;
  driver: Address;
  secret: Uint8Array;
}

/** What a map task sends to a worker, whose `cells` go to its disk. */
export interface Piece<Facts = unknown> {
  /** The map task, and the piece's place among those that it made. */
  order: [task: number, turn: number];
  facts: Facts;
  cells: unknown[];
}

export interface Command {
  id: number;
  task: TaskName;
  /** The number of the shared value, with that value where the worker lacks it. */
  shared: [number, object?];
  input: unknown;
  peers: Address[];
}

export type ToWorker = ({ kind: 'run' } & Command) | { kind: 'cancel' } | { kind: 'end' };

export type ToDriver =
  | { kind: 'hello'; index: number; address: Address }
  | { kind: 'event' | 'done'; id: number; value: unknown }
  | { kind: 'failed'; id: number; code: ErrorCode; message: string }
  | { kind: 'cut-off'; id: number; message: string };
