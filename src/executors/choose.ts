import type { ExecutorOptions } from '../core/executor-options';
import type { Executor } from './executor';
import { localExecutor } from './local';

/** The one place where a call's work goes either to this process or to Spark. */
export async function chooseExecutor({ executor }: ExecutorOptions): Promise<Executor> {
  return executor ? (await import('./spark/executor.js')).sparkExecutor(executor) : localExecutor;
}
