// Refuses, before any work, an output that cannot be written or that would replace an input.

import { checkDestination } from '../core/files/destination';
import { invalidOption, type ReportOptions } from '../core/options';
import { resolve } from '../core/platform/files';
import type { Data } from '../data/load';

const inputsOf = (data: Data): Record<string, string> =>
  typeof data === 'string' ? { input: data } : {};

export async function checkReport(data: Data, { report }: ReportOptions): Promise<void> {
  if (typeof report === 'string') await checkDestination('report', report, inputsOf(data));
}

export async function checkOutputs(
  data: Data,
  { out, report }: ReportOptions & { out?: string },
): Promise<void> {
  if (out !== undefined) await checkDestination('out', out, inputsOf(data));
  if (out !== undefined && typeof report === 'string' && resolve(report) === resolve(out))
    throw invalidOption('`report` would overwrite the model at `out`. Choose another path.');
  await checkReport(data, { report });
}
