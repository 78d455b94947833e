import { checkOptions } from '../core/options';
import type { Data } from '../data/load';
import { chooseExecutor } from '../executors/choose';
import {
  DRIFT_RULES,
  type Drift,
  type DriftOptions,
  driftOfFrame,
  requireSummaries,
} from '../model/drift/drift';
import type { Predictor } from '../model/predictor';
import { driftText } from '../report/drift';
import { withText } from '../report/readable';
import { checkReport } from './destinations';

/** Compares new rows with what the model keeps of its training rows. */
export async function drift(
  predictor: Predictor,
  data: Data,
  options: DriftOptions = {},
): Promise<Drift> {
  checkOptions(options, DRIFT_RULES);
  requireSummaries(predictor);
  await checkReport(data, options);
  const frame = await (await chooseExecutor(options)).sampleInputs(predictor, data, options);
  const found = await driftOfFrame(predictor, frame, options);
  if (options.report !== undefined)
    await (await import('./report/content.js')).reportDrift(options.report, data, options, found);
  return withText(found, () => driftText(found));
}
