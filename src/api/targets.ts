// Trains a model for each of several targets, on one reading of the data.
import { threadBudget } from '../core/native/job';
import { checkOptions, invalidOption, isRecord, isTextList, type Rules } from '../core/options';
import { show } from '../core/text/show';
import { forEachConcurrently } from '../core/turns';
import { findName } from '../data/columns';
import type { Frame } from '../data/frame';
import { loadWithRoles } from '../data/identity';
import type { Data } from '../data/load';
import { columnsToRead } from '../model/problem/problem';
import type { Call } from '../search/call';
import type { Progress } from '../search/options';
import { planTraining, type Trained } from '../search/plan';
import type { Finished } from '../search/run';
import { TRAIN_RULES, type TrainOptions } from '../search/train-options';
import { search } from './search';

/** What may differ from one target to the next. */
export type TargetOptions = Pick<
  TrainOptions,
  'task' | 'positive' | 'metric' | 'threshold' | 'models'
>;

export interface MultiTargetOptions extends Omit<TrainOptions, 'target'> {
  /** The columns to predict. None of them is a feature for another. */
  target: readonly string[];
  /** By target: its own `task`, `positive`, `metric`, `threshold` or `models`. */
  perTarget?: Readonly<Record<string, TargetOptions>>;
}

const { task, positive, metric, threshold, models } = TRAIN_RULES;
const TARGET_RULES: Rules<TargetOptions> = { task, positive, metric, threshold, models };
const MULTI_TARGET_RULES: Rules<MultiTargetOptions> = {
  ...TRAIN_RULES,
  target: [
    'a column name, or a list of one or more',
    (value) => isTextList(value) && value.length > 0,
  ],
  perTarget: ['an object of options for each target', isRecord],
};

/** The options of a call for each target alone. */
export function optionsByTarget(options: MultiTargetOptions): TrainOptions[] {
  checkOptions(options, MULTI_TARGET_RULES);
  const { target: targets, perTarget = {}, ...shared } = options;
  const own = new Map<number, TargetOptions>();
  for (const [name, each] of Object.entries(perTarget)) {
    checkOptions(each, TARGET_RULES);
    own.set(findName(targets, name, 'a target named in `perTarget`'), each);
  }
  const lowered = (names: readonly (string | undefined)[] = []) =>
    names.map((name) => name?.toLowerCase());
  const taken = lowered([
    ...(shared.features ?? []),
    ...(shared.ignore ?? []),
    shared.by,
    shared.weight,
  ]);
  return targets.map((target, at) => {
    if (lowered(targets).indexOf(target.toLowerCase()) < at)
      throw invalidOption(`The target ${show(target)} is named twice.`);
    if (taken.includes(target.toLowerCase()))
      throw invalidOption(
        `The target ${show(target)} cannot also be a feature, ignored, \`by\` or the weight.`,
      );
    return {
      ...shared,
      ...own.get(at),
      target,
      // The targets share one file and one call of `predictRow`.
      maxModelBytes: shared.maxModelBytes && shared.maxModelBytes / targets.length,
      maxRowMicroseconds: shared.maxRowMicroseconds && shared.maxRowMicroseconds / targets.length,
      ignore: [...(shared.ignore ?? []), ...targets.toSpliced(at, 1)],
      checkpoint: shared.checkpoint && `${shared.checkpoint}.${at + 1}`,
    };
  });
}

/** All that any of the calls reads. */
function loadShared(data: Data, calls: Call[]): Promise<Frame> {
  const [first, ...others] = calls.map(({ options, dividers, implied }) =>
    columnsToRead(options, dividers, implied),
  );
  const { read, signal, threads } = calls[0].options;
  const columns = first.columns && [first, ...others].flatMap((each) => each.columns ?? []);
  const ignore = first.ignore?.filter((name) =>
    others.every((each) => each.ignore?.includes(name)),
  );
  const roles = { ...first.roles, otherTargets: others.map((each) => each.roles) };
  return loadWithRoles(data, { ...read, columns, ignore, signal, threads }, roles);
}

/** What the searches have done between them. Those that have not begun count as the others do. */
function sumProgress(all: (Progress | undefined)[], started: number): Progress {
  const begun = all.filter((each) => each !== undefined);
  const sum = (field: 'done' | 'total'): number =>
    begun.reduce((total, each) => total + each[field], 0);
  const seconds = (performance.now() - started) / 1000;
  return {
    done: sum('done'),
    total: Math.round((sum('total') * all.length) / begun.length),
    seconds,
  };
}

/** The calls differ only in what concerns their targets. */
export async function trainTargets(data: Data, calls: Call[]): Promise<Finished<Trained>[]> {
  if (calls.length === 1) return [await search(data, calls[0], planTraining)];
  const { started, options } = calls[0];
  const { timeLimit, executor, threads = Infinity, onProgress } = options;
  let frame: Promise<Frame> | undefined;
  const load = () => {
    frame ??= loadShared(data, calls);
    return frame;
  };
  const progress = calls.map((): Progress | undefined => undefined);
  // One search uses the threads that another leaves idle. A time limit is planned for one at a time.
  const lanes = timeLimit !== undefined || executor || threads < threadBudget() ? 1 : 2;
  const results: Finished<Trained>[] = [];
  await forEachConcurrently(calls, lanes, async (call, at) => {
    const now = performance.now();
    const share = timeLimit && (timeLimit - (now - started) / 1000) / (calls.length - at);
    const own: TrainOptions = {
      ...call.options,
      timeLimit: share && Math.max(0.001, Number(share.toFixed(3))),
      onProgress(found) {
        progress[at] = found;
        onProgress?.(sumProgress(progress, started));
      },
    };
    results[at] = await search(data, { ...call, options: own, started: now, load }, planTraining);
  });
  return results;
}
