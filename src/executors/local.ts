// Does all of the work in this process, on the engine's threads.

import { describeFrame } from '../data/describe/describe';
import { loadWithRoles } from '../data/identity';
import type { WriteFormat } from '../data/write/formats';
import { evaluateFrame } from '../model/evaluation/evaluate';
import { loadLabelled } from '../model/evaluation/truth';
import { readInputs } from '../model/inputs';
import { LocalTable } from '../search/local-table';
import { runPlan } from '../search/run';
import type { Executor } from './executor';

export const localExecutor: Executor = {
  async search(data, call, planner) {
    return runPlan(await planner(await LocalTable.load(data, call), call), call);
  },

  async evaluate(predictor, data, options) {
    return evaluateFrame(predictor, await loadLabelled(predictor, data, options), options);
  },

  sampleInputs: readInputs,

  async describe(data, options) {
    const { columns, ignore, read, signal, threads, target, task } = options;
    return describeFrame(
      await loadWithRoles(data, { ...read, columns, ignore, signal, threads }, { target, task }),
      options,
    );
  },

  async predictFile(predictor, input, out, options) {
    const [{ withTableWriter }, { scoreFile }] = await Promise.all([
      import('../data/write/write-table.js'),
      import('../model/scoring/score-file.js'),
    ]);
    const { executor: _, format, partitionBy, overwrite, ...scoring } = options;
    await withTableWriter(
      out,
      { format: format as WriteFormat, partitionBy, overwrite, signal: options.signal },
      (writer) => scoreFile(predictor, input, writer, scoring),
    );
  },
};
