import { checkDestination } from '../core/files/destination';
import { type Predictor, soleTarget, targetsOf } from '../model/predictor';
import { loadPredictor } from '../model/saved/load';
import type { Options } from './command';

/** A saved model, or with `--target` that one of its targets. */
export async function openModel(path: string, target: unknown): Promise<Predictor> {
  const predictor = await loadPredictor(path);
  return typeof target === 'string' ? soleTarget(predictor, target) : predictor;
}

/** A model for each target that the command is to work on. Some flags only make sense for one. */
export async function openTargets(
  path: string,
  { target, report, threshold, metric }: Options,
): Promise<Predictor[]> {
  if (typeof report === 'string') await checkDestination('report', report, { model: path });
  const predictor = await openModel(path, target);
  return (report ?? threshold ?? metric) === undefined
    ? targetsOf(predictor)
    : [soleTarget(predictor)];
}
