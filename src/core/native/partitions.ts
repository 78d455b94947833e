// The interface of native/binding/peers.cpp and partitions.cpp: the engine on one of several peers.
import { nativeFunction } from './call';
import type { EngineCandidate, EngineData, EngineFeatures, EngineModel, Outcome } from './engine';
import { type JobOptions, nativeJob } from './job';

declare const brand: unique symbol;
/** Holds the packets that other peers have sent to one job. */
export type Inbox = { readonly [brand]: 'inbox' };
/** One peer's rows, encoded, in a file. */
export type RowStore = { readonly [brand]: 'store' };

export interface Outgoing {
  to: number;
  packet: Uint8Array;
}

/** A job that every peer runs at once. Its `Outgoing` events must reach the others' inboxes. */
export type PeerJob<Request, Result, Event = never> = (
  request: Request & { inbox: Inbox },
  options: JobOptions<Event | Outgoing>,
) => Promise<Result>;

export const openInbox = nativeFunction<[index: number, size: number], Inbox>('openInbox');
export const deliver = nativeFunction<[Inbox, from: number, packet: Uint8Array], void>('deliver');

/** A number below 1 for each row, the same for equal rows. Text features must have their `texts`. */
export const hashRows = nativeFunction<[EngineFeatures, salt: number], Float64Array>('hashRows');

/** From two columns of hashes: a different random number below 1 for each row, whatever their order. */
export const keyRows = nativeJob<
  EngineFeatures & { seed: number },
  { keys: Float64Array; copies: number; checksum: number }
>('keyRows');

/** What the rows of a bucket are for in a split. */
export const [TRAINS, TESTS] = [1, 2];

/** A sample that has a share of each bucket's rows. A smaller sample lies within a larger. */
export const chooseRows = nativeFunction<
  [keys: Float64Array, buckets: Uint32Array, shares: Float64Array],
  Uint32Array
>('chooseRows');

/** The file may be unlinked at once. `layout` needs no rows. */
export const openStore = nativeFunction<
  [path: string, layout: EngineFeatures & { classes: number }, link?: 'group' | 'time'],
  RowStore
>('openStore');

export const storeRows = nativeFunction<
  [RowStore, group: number, data: EngineData, keys: Float64Array, buckets: Uint32Array],
  void
>('storeRows');

export interface BucketSplit {
  /** The split's number, from which its seeds come. */
  split: number;
  /** For each bucket. */
  roles: Uint8Array;
  /** The share of the training rows that transforms are fitted on. */
  sampleShare: number;
}

type SplitRequest = BucketSplit & { store: RowStore; group: number; seed: number };

export const fitAcross: PeerJob<
  SplitRequest & { candidate: EngineCandidate },
  { model: EngineModel; warning?: string }
> = nativeJob('fitAcross');

export type OwnOutcome = Outcome & { own?: Float64Array };

/** Each family's outcomes are an event, in order. With `keepOwn`, gives this peer's test classes. */
export const crossValidateAcross: PeerJob<
  SplitRequest & {
    families: EngineCandidate[][];
    metrics: string[];
    positive: number;
    /** The outcomes' predictions are for a sample of this share of all test rows, in the order of their keys. */
    predictionShare: number;
    /** Whether each outcome has its `own` predictions, for all of this peer's test rows. */
    keepOwn: boolean;
  },
  { target: Int32Array; weights?: Float64Array },
  OwnOutcome[]
> = nativeJob('crossValidateAcross');
