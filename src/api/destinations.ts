// Refuses, before any work, an output that cannot be written or that would replace an input.
import { resolve } from 'node:path';
import { checkDestination } from '../core/files/destination';
import { invalidOption, type ReportOptions } from '../core/options';
import type { Data } from '../data/load';

const inputsOf = (data: Data): Record<string, string> =>
  typeof data === 'string' ? { input: data } : {};

export async function checkReport(data: Data, { report }: ReportOptions): Promise<void> {
  if (report !== undefined) await checkDestination('report', report, inputsOf(data));
}

export async function checkOutputs(
  data: Data,
  { out, report }: ReportOptions & { out?: string },
): Promise<void> {
  if (out !== undefined) await checkDestination('out', out, inputsOf(data));
  if (out !== undefined && report !== undefined && resolve(report) === resolve(out))
    throw invalidOption('`report` would overwrite the model at `out`. Choose another path.');
  await checkReport(data, { report });
}
