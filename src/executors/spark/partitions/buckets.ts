// Splits without a list of rows. Every row is in a bucket: its fold by chance, its group, or its
// time. The usual splitters then deal buckets, knowing only how many rows each has.
import type { FoldraceError } from '../../../core/errors';
import { invalidOption } from '../../../core/options';
import type { NumericColumn } from '../../../data/frame';
import type { Call } from '../../../search/call';
import { DEFAULT_FOLDS } from '../../../splits/plan';
import {
  type GroupKFoldSpec,
  type KFoldSpec,
  methodOf,
  splitColumn,
  type TimeSeriesSpec,
} from '../../../splits/spec';
import { requireTimes } from '../../../splits/time-series';
import { evenStarts } from './deal';
import type { DealtTable } from './dealt-table';
import type { Bucketing, Labelling } from './frames';

const MOST_FOLDS = 100;
/** In one group of `by`, in all groups, and times the classes. Beyond these, values share a bucket. */
const MOST = { buckets: 2 ** 16, inAll: 2 ** 22, counts: 2 ** 24 };

/** By chance, these are the first two buckets, and each of the others is a fold. */
export const [HOLDOUT, VALIDATION] = [0, 1];

export type BucketSpec = KFoldSpec | GroupKFoldSpec | (TimeSeriesSpec & { column: string });

function refusal(what: string, works: string): FoldraceError {
  return invalidOption(
    `${what} over partitions on Spark, since no process holds all of the rows. ${works} ` +
      "Or, if a folder fits in memory, set the executor's `load` (--spark-load) to spread the search.",
  );
}

/** Refuses what needs a list of rows. It can be called before Spark starts. */
export function bucketSpec({ options, holdout }: Call): BucketSpec {
  for (const name of ['predictions', 'keepCopiesTogether'] as const) {
    if (options[name]) throw refusal(`\`${name}\` cannot be used`, 'Leave it out.');
  }
  const { splits = 'kfold' } = options;
  const spec = methodOf(splits);
  const column = splitColumn(splits);
  const matching = holdout?.matchingSplits;
  if (matching && (matching.method !== spec?.method || matching.column !== column))
    throw refusal(
      'The holdout and the splits cannot go by different columns',
      'Leave out `splits`.',
    );
  const isPlain =
    (spec?.method === 'kfold' || spec?.method === 'stratified-kfold') &&
    spec.shuffle !== false &&
    (spec.repeats ?? 1) === 1;
  if ((isPlain || column !== undefined) && (spec?.count ?? 0) <= MOST_FOLDS)
    return spec as BucketSpec;
  throw refusal(
    'These splits cannot be made',
    `Shuffled \`kfold\`, \`group-kfold\`, and \`time-series\` with a \`column\` work, with a \`count\` of up to ${MOST_FOLDS}.`,
  );
}

export async function chooseBucketing(
  table: DealtTable,
  labelling: Labelling,
  classes: number,
  call: Call,
): Promise<Bucketing> {
  const spec = bucketSpec(call);
  if (!('column' in spec)) {
    const { holdout = 0, validation = 0 } = call.holdout ?? {};
    const aside = holdout + validation;
    const folds = evenStarts(spec.count ?? DEFAULT_FOLDS).map(
      (share) => aside + share * (1 - aside),
    );
    return { starts: Float64Array.of(0, holdout, ...folds) };
  }
  const { name, type } = table.column(spec.column);
  if (spec.method === 'time-series') requireTimes({ name, type });
  const inAll = Math.min(MOST.inAll, MOST.counts / classes);
  const most = Math.min(MOST.buckets, Math.ceil(inAll / (labelling.by?.groups.length ?? 1)));
  const [{ column, counts, rows }] = await table.distinct(labelling, { names: [name], most });
  if (counts.length > most) {
    if (spec.method === 'group-kfold')
      return { column: name, isHashed: true, starts: evenStarts(most) };
    const undivided = { ...labelling, by: undefined };
    const { frame } = await table.sample(undivided, {
      shares: [(most * 0.8) / rows],
      names: [name],
    });
    const times = (frame.columns.find((each) => each.name === name) as NumericColumn).values;
    return { column: name, starts: Float64Array.from(new Set(times.toSorted())) };
  }
  if (counts.length === 0) return { column: name, starts: evenStarts(1) };
  if (column.type !== 'text') return { column: name, starts: column.values };
  return {
    column: name,
    categories: { name, type, levels: column.levels },
    starts: new Float64Array(counts.length),
  };
}
