import { createHash } from 'node:crypto';
import type { RunOptions } from '../core/options';
import { inTurns } from '../core/turns';
import type { Search } from './search';

/** Digests of all that decides the scores, by the name that a refusal gives each. */
export type Fingerprint = Record<string, string>;

const HASHED_AT_ONCE = 1 << 18;

type Hashable = string | Float64Array | Int32Array | Uint32Array | Uint16Array | undefined;

async function digest(items: Iterable<Hashable>, run: RunOptions): Promise<string> {
  const hash = createHash('sha256');
  for (const item of items) {
    hash.update(`${item?.length ?? '-'}:`);
    if (typeof item === 'string') hash.update(item);
    if (typeof item !== 'object') continue;
    await inTurns(
      item.length,
      run.signal,
      (begin, end) => {
        const piece = item.subarray(begin, end);
        // A missing value has many bit patterns, depending on where the data came from.
        hash.update(
          piece instanceof Float64Array && piece.includes(NaN)
            ? piece.map((value) => (Number.isNaN(value) ? -Number.MAX_VALUE : value))
            : piece,
        );
      },
      HASHED_AT_ONCE,
    );
  }
  return hash.digest('hex');
}

/** One split at a time, since a fold lists its training rows only on demand. */
function* splitRows(searches: Search[]): Generator<Uint32Array> {
  for (const { train, test } of searches.flatMap(({ folds }) => folds.splits)) yield* [train, test];
}

const optionsText = ({ table, board, options }: Search): string =>
  JSON.stringify([
    table.sample.schema.positive,
    board.metric.compute ? `computed ${board.metric.name}` : board.metric.name,
    !!options.race,
    !!options.predictions,
  ]);

/** Besides the options, what decides the scores that are logged. */
const settings = ({ table, folds, scorer }: Search): string[] => [
  ...table.sample.data.features.flatMap(({ derive }, at) => (derive ? [`${at} ${derive}`] : [])),
  ...(folds.appliesThreshold ? [JSON.stringify([scorer.threshold])] : []),
];

const derivesNothing = ({ table, folds }: Search): boolean =>
  folds.derived.length === 0 && !table.sample.data.features.some(({ texts }) => texts);

/** Saved checkpoints hold this, so what goes into it must not change within a format version. */
export async function fingerprint(searches: Search[], signal?: AbortSignal): Promise<Fingerprint> {
  const of = (items: (search: Search) => Hashable[]): Promise<string> =>
    digest(searches.flatMap(items), { signal });
  return {
    data: await of(
      ({
        table: {
          sample: { data },
          digest,
        },
      }) => [
        ...(digest ? [digest] : []),
        ...data.features.map((feature) => ('codes' in feature ? feature.codes : feature.values)),
        data.target,
        data.weights,
        ...data.features.flatMap(({ texts }) =>
          texts ? [texts.codes, texts.units, texts.offsets] : [],
        ),
      ],
    ),
    models: await of(({ board }) =>
      board.candidates.map(({ model, params }) =>
        JSON.stringify([model, Object.entries(params).sort()]),
      ),
    ),
    seed: await of(({ options }) => [String(options.seed ?? 0)]),
    splits: await digest(splitRows(searches), { signal }),
    options: await of((search) => [optionsText(search), ...settings(search)]),
    // What format 1 hashed as its options. It derived nothing.
    underivedOptions: await of((search) => [derivesNothing(search) ? optionsText(search) : '']),
  };
}
