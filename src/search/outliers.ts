// A few mistyped targets hold nearly all of the squared error, so every model would be fitted to
// them and judged by them. They are left out, as missing targets are.

import type { Warning } from '../core/errors';
import { gather } from '../core/native/columns';
import { type EngineSingle, search } from '../core/native/engine';
import { nativeJob } from '../core/native/job';
import { counted, show } from '../core/text/show';
import type { Problem } from '../model/problem/problem';
import { sequence } from '../splits/rows';
import { divideRows, valuesOf } from './by-group';
import type { CompareOptions } from './options';
import { toSourceRows } from './split-rows';

const findOutliers = nativeJob<Float64Array, { rows: number[]; median: number }>('findOutliers');

/** One follows an extreme feature beyond its range, and one learns from the other extreme rows. */
const WITNESSES: EngineSingle[] = [
  { model: 'linear', params: {} },
  { model: 'gradient-boosting', params: { trees: 20, learningRate: 0.3, minLeaf: 1, leaves: 8 } },
];
const SPLITS = 3;
const MOST_TRAINING_ROWS = 20_000;
/** A target is real where a model that has not seen it predicts this share of its distance. */
const EXPLAINED_SHARE = 0.25;
const MOST_NAMED = 10;

/** Those of `rows` whose target is far beyond the others', with nothing in the features to say why. */
async function unexplained(
  { data }: Problem,
  rows: Uint32Array,
  { seed = 0, signal, threads }: CompareOptions,
): Promise<number[]> {
  const target = data.target as Float64Array;
  const { rows: places, median } = await findOutliers(gather(target, rows), { signal, threads });
  const suspects = new Set(places.map((place) => rows[place]));
  if (suspects.size === 0) return [];
  const step = Math.ceil(rows.length / MOST_TRAINING_ROWS);
  const sample = rows.filter((row, at) => at % step === 0 || suspects.has(row));
  const units = Array.from({ length: Math.min(SPLITS, suspects.size) }, (_, split) => {
    const test = Uint32Array.from(suspects).filter((_, at) => at % SPLITS === split);
    const train = sample.filter((row) => !test.includes(row));
    return { split, train, test, candidates: [...WITNESSES.keys()] };
  });
  const request = { data, candidates: WITNESSES, units, metrics: ['mae'], positive: 1, seed };
  await search(
    { ...request, keepPredictions: true, cheapestFirst: false },
    {
      signal,
      threads,
      onEvent(outcomes) {
        for (const { split, predictions } of outcomes) {
          for (const [at, row] of units[split].test.entries()) {
            const share = ((predictions?.[at] ?? median) - median) / (target[row] - median);
            if (share >= EXPLAINED_SHARE) suspects.delete(row);
          }
        }
      },
    },
  );
  // Where the features explain half of them, the others are likely real too.
  return 2 * suspects.size > places.length ? [...suspects] : [];
}

/** The rows to keep and a warning that names the others, if there are any. Each group of `by` has its own scale. */
export async function withoutOutliers(
  problem: Problem,
  options: CompareOptions,
): Promise<{ kept: Uint32Array; warning: Warning } | undefined> {
  const { data, schema } = problem;
  if (schema.task !== 'regression') return undefined;
  const wild = new Set<number>();
  for (const rows of valuesOf(divideRows(problem, options.by)))
    for (const row of await unexplained(problem, rows ?? sequence(data.rows), options))
      wild.add(row);
  if (wild.size === 0) return undefined;
  const rows = Uint32Array.from(wild).sort().slice(0, MOST_NAMED);
  const named = Array.from(
    toSourceRows(rows, problem),
    (source, at) => `${data.target[rows[at]]} at row index ${source}`,
  );
  if (wild.size > named.length) named.push(`and ${wild.size - named.length} more`);
  const message = `Left out ${counted(wild.size, 'row')} where the target ${show(schema.target)} is far beyond all others, and no feature says why: ${named.join(', ')}. If such values are real, set \`keepOutliers\` (--keep-outliers).`;
  return {
    kept: sequence(data.rows).filter((row) => !wild.has(row)),
    warning: { code: 'OUTLYING_TARGET', message },
  };
}
