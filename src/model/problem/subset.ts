import { gather } from '../../core/native/columns';
import type { RunOptions } from '../../core/options';
import { findColumn, takeRows } from '../../data/columns';
import { rankKeys } from '../../splits/ranks';
import { encodeFeatures } from './features';
import type { Labelled, Problem } from './problem';

/** Some of the rows, with the classes of the whole. */
export async function subsetLabelled(
  whole: Labelled,
  rows: Uint32Array,
  run: RunOptions,
): Promise<Labelled> {
  const { sourceRows, sourceCount, target, warnings } = whole;
  const frame = await takeRows(whole.frame, rows, run);
  return {
    frame,
    sourceRows: sourceRows ? gather(sourceRows, rows) : rows,
    sourceCount,
    column: findColumn(frame, whole.column.name, 'the target'),
    target: { ...target, values: gather(target.values, rows) },
    warnings,
  };
}

/** Some of the rows, with the schema of the whole and none of its warnings. */
export async function subsetProblem(
  whole: Problem,
  rows: Uint32Array,
  run: RunOptions,
): Promise<Problem> {
  const { schema, data } = whole;
  const labelled = await subsetLabelled(whole, rows, run);
  return {
    ...labelled,
    warnings: [],
    unused: whole.unused,
    schema,
    data: {
      rows: rows.length,
      features: await encodeFeatures(schema.features, labelled.frame, run),
      classes: data.classes,
      derivedBytes: data.derivedBytes,
      target: labelled.target.values,
      weights: data.weights && gather(data.weights, rows),
      link: data.link && {
        by: data.link.by,
        ranks: (await rankKeys(gather(data.link.ranks, rows), run)).rankOf,
      },
    },
  };
}
