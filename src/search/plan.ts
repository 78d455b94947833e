// A plan is a table that has been read, and the searches to run on it.

import { FoldraceError, type Warning } from '../core/errors';
import type { Data } from '../data/load';
import type { Predictor } from '../model/predictor';
import {
  type Labelled,
  labelRows,
  loadColumns,
  type Problem,
  poseProblem,
} from '../model/problem/problem';
import { subsetLabelled } from '../model/problem/subset';
import type { Candidate } from '../model/specs/candidates';
import type { Effort } from '../model/specs/effort';
import { splitColumn } from '../splits/spec';
import { keepPartialResults } from './aborted';
import { advance, type Grouped, valuesOf } from './by-group';
import type { ComparisonData } from './comparison';
import type { Final } from './final-model';
import type { Fingerprint } from './fingerprint';
import { type CompareOptions, candidatesOf, usesPortfolio } from './options';
import { withoutOutliers } from './outliers';
import type { Search } from './search';
import { eachAtOnce, runSearches, type Searching } from './session';
import { TimeLimit } from './time-limit';
import type { Findings } from './training';

const BEST_SECONDS = 600;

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
  /** Of all of those rows. */
  problem: Problem;
  /** Undefined for the default set. */
  candidates?: Candidate[];
  /** The columns that divide the rows. */
  reserved: string[];
}

/** Fills in what depends on the effort. */
export function withDefaults<Options extends CompareOptions>(
  options: Options,
  usual: Effort,
): Options {
  const effort = options.models ? undefined : (options.effort ?? usual);
  return {
    ...options,
    effort,
    ensemble: options.ensemble ?? usesPortfolio({ ...options, effort }),
    timeLimit: options.timeLimit ?? (effort === 'best' ? BEST_SECONDS : undefined),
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
  const posed = async (labelled: Labelled): Promise<LoadedTable> => ({
    labelled,
    problem: await poseProblem(labelled, options, reserved),
    candidates,
    reserved,
  });
  const frame = await loadColumns(data, options, reserved, implied);
  const loaded = await posed(await labelRows(frame, options, implied));
  const screened = !options.keepOutliers && (await withoutOutliers(loaded.problem, options));
  if (!screened) return loaded;
  const kept = subsetLabelled(loaded.labelled, screened.kept);
  return posed({ ...kept, warnings: [...kept.warnings, screened.warning] });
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
  const limit = new TimeLimit(all, options, finalWork, started);
  try {
    await runSearches(all, fingerprint, options, started, lanes, limit);
    const allowances = limit.allowances();
    await eachAtOnce(all, lanes, async (search, at) => {
      search.board.affordable = allowances[at].each;
      if (options.ensemble) await search.addEnsemble?.(allowances[at]);
    });
  } catch (error) {
    if (error instanceof FoldraceError && error.code === 'ABORTED')
      keepPartialResults(error, await advance(searches, (search) => search.conclude()));
    throw error;
  }
  return finish(limit.deadline);
}
