// What the workers do for a search: cross-validate, fit, and score what was fitted.

import { type EngineCandidate, type Outcome, saveModels } from '../../../core/native/engine';
import {
  type BucketSplit,
  chooseRows,
  crossValidateAcross,
  fitAcross,
  type OwnOutcome,
  openStore,
  type RowStore,
  storeRows,
} from '../../../core/native/partitions';
import { findColumn } from '../../../data/columns';
import { constantColumn } from '../../../data/formats/concat';
import { metricsOf } from '../../../metrics/catalog';
import type { ThresholdSpec } from '../../../metrics/threshold';
import { targetValues } from '../../../model/evaluation/truth';
import { type InputMismatches, noMismatches, sumMismatches } from '../../../model/mismatches';
import { encodeFeatures } from '../../../model/problem/features';
import type { Schema } from '../../../model/problem/problem';
import { weightsIn } from '../../../model/problem/rows';
import { loadPredictor } from '../../../model/saved/load';
import type { Tuned } from '../../../search/predictions';
import { collectGarbage } from '../worker-group/garbage';
import { withScratchFile } from '../worker-group/spool';
import type { Worker, WorkerTask } from '../worker-group/worker';
import { type Labelling, labelledFrames, someRows } from './frames';
import {
  type Pooled,
  pooledScores,
  pooledThreshold,
  predictLabelled,
  type Scored,
} from './scoring';

export interface Learning extends Labelling {
  schema: Schema;
  weight?: string;
  /** What the buckets are, where inner splits must follow them. */
  link?: 'group' | 'time';
}

const stores = new WeakMap<Learning, RowStore>();

/** A worker's rows as the engine takes them, encoded once. */
async function storeOf(learning: Learning, worker: Worker<never>): Promise<RowStore> {
  const store = stores.get(learning) ?? (await encodeRows(learning, worker));
  stores.set(learning, store);
  // V8 does not know that the engine is about to need the memory of the frames that were read.
  await collectGarbage();
  return store;
}

async function encodeRows(learning: Learning, worker: Worker<never>): Promise<RowStore> {
  const { schema, weight, link } = learning;
  const classes = schema.classes.length;
  const empty = {
    rows: 0,
    columns: schema.features.map(({ name, type }) => constantColumn(name, type, 0)),
  };
  const layout = {
    rows: 0,
    classes,
    features: await encodeFeatures(schema.features, empty, worker),
  };
  const store = withScratchFile((path) => openStore(path, layout, link));
  const names = [...schema.features.map(({ name }) => name), weight];
  for await (const { frame, keys, group, buckets } of labelledFrames(learning, worker, names)) {
    const data = {
      rows: frame.rows,
      classes,
      features: await encodeFeatures(schema.features, frame, worker),
      target: targetValues(schema, findColumn(frame, schema.target, 'the target')),
      weights:
        weight === undefined ? undefined : weightsIn(findColumn(frame, weight, 'the weight')),
    };
    storeRows(store, group, data, keys, buckets);
  }
  return store;
}

export interface CrossValidation {
  group: number;
  splits: BucketSplit[];
  /** Places among the search's candidates. Those of a family differ only in settings that share work. */
  families: number[][];
  /** The candidates at those places. */
  candidates: EngineCandidate[][];
  predictionShare: number;
  /** What label metrics are scored at, where not at the likeliest class. */
  threshold?: ThresholdSpec | number;
}

/** With a threshold, the outcomes have their `own` predictions, and this gives those rows' classes. */
async function runSplit(
  learning: Learning,
  { group, families, candidates, predictionShare, threshold }: CrossValidation,
  split: BucketSplit,
  worker: Worker<never>,
  use: (outcomes: OwnOutcome[]) => void,
) {
  const { schema, seed } = learning;
  const request = {
    ...split,
    group,
    seed,
    families: candidates,
    predictionShare,
    keepOwn: threshold !== undefined,
    store: await storeOf(learning, worker),
    metrics: metricsOf(schema.task),
    positive: schema.positive,
  };
  let next = 0;
  return worker.run(crossValidateAcross, request, (outcomes) => {
    const places = families[next++];
    use(outcomes.map((outcome, at) => ({ ...outcome, split: split.split, candidate: places[at] })));
  });
}

/** For each candidate of the one family, its outcome on each split with this worker's predictions. */
async function outOfFold(
  learning: Learning,
  request: CrossValidation,
  worker: Worker<never>,
): Promise<[Outcome, Scored][][]> {
  const byCandidate = request.families[0].map((): [Outcome, Scored][] => []);
  for (const split of request.splits) {
    const all: OwnOutcome[] = [];
    const actual = await runSplit(learning, request, split, worker, (some) => all.push(...some));
    for (const [at, { own: values = new Float64Array(), ...outcome }] of all.entries())
      byCandidate[at].push([outcome, { ...actual, values }]);
  }
  return byCandidate;
}

const succeeded = (tested: [Outcome, Scored][]): Scored[] =>
  tested.flatMap(([{ error }, scored]) => (error ? [] : [scored]));

/** A split's threshold is tuned on the other splits; in time, on the earlier ones. */
export const crossValidate: WorkerTask<Learning, CrossValidation, void, Outcome[]> = async (
  learning,
  request,
  worker,
) => {
  const { threshold: spec } = request;
  if (spec === undefined) {
    for (const split of request.splits)
      await runSplit(learning, request, split, worker, worker.emit);
    return;
  }
  const { schema, link } = learning;
  const all = await outOfFold(learning, request, worker);
  for (const tested of all) {
    for (const [at, [outcome, scored]] of tested.entries()) {
      if (outcome.error) continue;
      const others = link === 'time' && at > 0 ? tested.slice(0, at) : tested.toSpliced(at, 1);
      const threshold =
        typeof spec === 'number'
          ? spec
          : (await pooledThreshold(worker, schema, succeeded(others), spec)).threshold;
      outcome.scores = (await pooledScores(worker, schema, [scored], threshold)).scores;
    }
  }
  worker.emit(all.flat().map(([outcome]) => outcome));
};

/** Of the request's one candidate. */
export const tuneOutOfFold: WorkerTask<
  Learning,
  CrossValidation & { threshold: ThresholdSpec },
  Tuned
> = async (learning, request, worker) => {
  const [tested] = await outOfFold(learning, request, worker);
  return pooledThreshold(worker, learning.schema, succeeded(tested), request.threshold);
};

export interface Fit {
  /** As `saveModels` gives them. */
  bytes: Uint8Array;
  warning?: string;
}

export const fit: WorkerTask<
  Learning,
  BucketSplit & { group: number; candidate: EngineCandidate },
  Fit | undefined
> = async (learning, request, worker) => {
  const store = await storeOf(learning, worker);
  const { model, warning } = await worker.run(fitAcross, {
    ...request,
    store,
    seed: learning.seed,
  });
  return worker.index === 0 ? { bytes: await saveModels([model]), warning } : undefined;
};

/** A model, and the rows of one group to apply it to. */
export interface Trial {
  model: Uint8Array;
  group: number;
  /** For each bucket, 1 if its rows are among them. */
  within: Float64Array;
  spec?: ThresholdSpec;
}

async function predictTrial(
  learning: Learning,
  { model, group, within }: Trial,
  worker: Worker<never>,
  mismatches: InputMismatches,
): Promise<Scored[]> {
  const predictor = await loadPredictor(model);
  const options = { weight: learning.weight, threads: worker.threads };
  const pieces: Scored[] = [];
  for await (const rows of labelledFrames(learning, worker)) {
    if (rows.group !== group) continue;
    const { frame } = someRows(rows, chooseRows(rows.keys, rows.buckets, within));
    const scored = await predictLabelled(predictor, frame, mismatches, options);
    if (scored) pieces.push(scored);
  }
  return pieces;
}

export const tuneTrial: WorkerTask<Learning, Required<Trial>, Tuned> = async (
  learning,
  trial,
  worker,
) => {
  const pieces = await predictTrial(learning, trial, worker, noMismatches());
  return pooledThreshold(worker, learning.schema, pieces, trial.spec);
};

export const scoreTrial: WorkerTask<Learning, Trial, Partial<Pooled>> = async (
  learning,
  trial,
  worker,
) => {
  const own = noMismatches();
  const pieces = await predictTrial(learning, trial, worker, own);
  const pooled = await pooledScores(worker, learning.schema, pieces);
  return { ...pooled, mismatches: await worker.reduce(own, (...both) => sumMismatches(both)) };
};
