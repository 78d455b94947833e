// A plan is a table that has been read, and the searches to run on it.

import { FoldraceError, type Warning } from '../core/errors';
import type { Data } from '../data/load';
import type { Predictor } from '../model/predictor';
import { type Labelled, labelRows, loadColumns, type Problem } from '../model/problem/problem';
import type { Candidate } from '../model/specs/candidates';
import type { Effort } from '../model/specs/effort';
import { type SplitSpec, splitColumn } from '../splits/spec';
import { keepPartialResults } from './aborted';
import { advance, type Grouped, valuesOf } from './by-group';
import type { ComparisonData } from './comparison';
import { groupCopies } from './copies';
import type { Final } from './final-model';
import type { Fingerprint } from './fingerprint';
import { type CompareOptions, candidatesOf, usesPortfolio } from './options';
import type { Search } from './search';
import { runSearches, type Searching } from './session';
import type { Findings } from './training';

const BEST_SECONDS = 600;
/** At the effort `best`, the share of the time limit that is kept for the work after the search. */
const RESERVE = { ensemble: 0.04, finalFit: 0.15 };

/** What a call found in each group. `search` and `problem` are absent where the rows were never loaded. */
export interface Searched<Found> {
  groups: Grouped<{ findings: Found; search?: Search; final?: Final }>[];
  problem?: Problem;
  /** Those about the whole table, of a search by group. */
  warnings: Warning[];
}

export type Compared = Searched<{ comparison: ComparisonData }>;

export interface Trained extends Searched<Findings> {
  predictor: Omit<Predictor, 'warnings'>;
}

export interface SearchPlan<Result, Kind extends Searching = Search> {
  /** One for each group. */
  searches: Grouped<Kind>[];
  /** What a checkpoint must match. */
  fingerprint(): Promise<Fingerprint>;
  options: CompareOptions;
  /** The rows that `finish` fits models on, as a multiple of a search's own. */
  finalWork: number;
  /** The work that follows the searches. `deadline` is by `performance.now()`. */
  finish(deadline: number): Promise<Result>;
}

export interface LoadedTable {
  labelled: Labelled;
  /** Undefined for the default set. */
  candidates?: Candidate[];
  /** The columns that divide the rows. */
  reserved: string[];
  /** Those of the options, unless copies are kept together. */
  splits?: SplitSpec;
}

async function resumesFormat1({ checkpoint }: CompareOptions): Promise<boolean> {
  if (checkpoint === undefined) return false;
  const { checkpointVersion } = await import('./checkpoint.js');
  return (await checkpointVersion(checkpoint)) === 1;
}

/** Fills in what depends on the effort. A checkpoint of format 1 goes on as it began: with the quick set, and without derived features. */
export async function withDefaults<Options extends CompareOptions>(
  options: Options,
  usual: Effort,
): Promise<Options> {
  const isOld = await resumesFormat1(options);
  const effort = options.models ? undefined : (options.effort ?? (isOld ? 'quick' : usual));
  return {
    ...options,
    effort,
    ensemble: options.ensemble ?? usesPortfolio({ ...options, effort }),
    timeLimit: options.timeLimit ?? (effort === 'best' ? BEST_SECONDS : undefined),
    derive: options.derive ?? (isOld ? false : undefined),
  };
}

export async function loadSearch(
  data: Data,
  options: CompareOptions,
  others: (string | undefined)[] = [],
): Promise<LoadedTable> {
  const { candidates, implied } = candidatesOf(options);
  const reserved = [splitColumn(options.splits), options.by, ...others].filter(
    (name) => name !== undefined,
  );
  const labelled = await labelRows(
    await loadColumns(data, options, reserved, implied),
    options,
    implied,
  );
  if (!options.keepCopiesTogether)
    return { labelled, candidates, reserved, splits: options.splits };
  const grouped = await groupCopies(labelled, options, reserved);
  return { ...grouped, candidates, reserved: [...reserved, grouped.splits.column] };
}

/** A plan's `fingerprint`, where its rows are here. */
export function fingerprintOf(
  searches: Grouped<Search>[],
  { signal }: CompareOptions,
): () => Promise<Fingerprint> {
  return async () => (await import('./fingerprint.js')).fingerprint(valuesOf(searches), signal);
}

/** Runs `lanes` searches at a time, then finishes. The time limit counts from `started`. */
export async function runPlan<Result>(
  { searches, options, finalWork, fingerprint, finish }: SearchPlan<Result, Searching>,
  started: number,
  lanes: number,
): Promise<Result> {
  const all = valuesOf(searches);
  const fitsFinalModel = finalWork > 0;
  const { effort, timeLimit = Infinity } = options;
  const reserve =
    effort === 'best' ? RESERVE.ensemble + (fitsFinalModel ? RESERVE.finalFit : 0) : 0;
  try {
    await runSearches(all, fingerprint, options, started, lanes, timeLimit * (1 - reserve));
    const left = timeLimit * (1 - RESERVE.ensemble) - (performance.now() - started) / 1000;
    const forFinalFit =
      effort === 'best' && fitsFinalModel ? Math.max(left, timeLimit * RESERVE.finalFit) : Infinity;
    // Half of it, since the time of a fit is only roughly known.
    if (options.ensemble)
      for (const search of all) await search.addEnsemble?.(forFinalFit / 2 / all.length);
  } catch (error) {
    if (error instanceof FoldraceError && error.code === 'ABORTED')
      keepPartialResults(error, await advance(searches, (search) => search.conclude()));
    throw error;
  }
  return finish(started + 1000 * timeLimit);
}
