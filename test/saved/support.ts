import { createHash } from 'node:crypto';
import { FittedModel } from '../../src/api/model';
import { fitModel, saveModels } from '../../src/core/native/engine';
import { loadFrame } from '../../src/data/load';
import { loadPredictor } from '../../src/model/saved/load';
import { mixedRows } from '../support/tables';

/** Fresh rows, some with what training never saw. */
export function oddRows(task, count = 70) {
  const rows = mixedRows(task, count, 2);
  Object.assign(rows[0], { colour: 'mauve', a: null });
  Object.assign(rows[1], { a: Infinity, b: -1e300 });
  return rows;
}

/** Three groups: two with thresholds, and one that saw a single class. */
export async function groupedModel() {
  const rows = mixedRows('binary', 90).map((row, i) => ({
    ...row,
    site: [1, Infinity, null][i % 3],
  }));
  const { columns } = await loadFrame(rows, { columns: ['a'] });
  const part = async (model, group, threshold, label) => {
    const data = {
      rows: rows.length,
      features: [{ values: columns[0].values }],
      classes: 2,
      target: Int32Array.from(rows, label),
    };
    const candidate = { model, params: {} };
    return {
      engine: (await fitModel({ data, candidate, seed: 0 })).model,
      candidate,
      threshold,
      group,
    };
  };
  const isYes = ({ y }) => Number(y === 'yes');
  const model = new FittedModel({
    schema: {
      task: 'classification',
      target: 'y',
      targetType: 'text',
      classes: ['no', 'yes'],
      positive: 1,
      features: [{ name: 'a', type: 'number' }],
    },
    by: { name: 'site', type: 'number' },
    parts: [
      await part('logistic', 1, 0.2, isYes),
      await part('decision-tree', Infinity, Infinity, isYes),
      await part('svm', null, null, () => 1),
    ],
    warnings: [{ code: 'ONE_CLASS', message: 'A group has one class.' }],
  });
  return { model, rows };
}

/** All that a model file holds, but for the scores, which rightly depend on the holdout. */
export async function modelWithoutScores(path) {
  const { parts, ...header } = await loadPredictor(path);
  return {
    ...header,
    parts: parts.map(({ engine, scores, ...part }) => part),
    engines: await saveModels(parts.map(({ engine }) => engine)),
  };
}

/** Corrects a file's length and checksum, in place. */
export function reseal(bytes) {
  bytes.writeBigUInt64LE(BigInt(bytes.length), 12);
  createHash('sha256')
    .update(bytes.subarray(0, -32))
    .digest()
    .copy(bytes, bytes.length - 32);
  return bytes;
}
