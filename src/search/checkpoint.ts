// A log of finished fits, only ever appended to. docs/searching.md gives its format.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { FoldraceError } from '../core/errors';
import type { Outcome } from '../core/native/engine';
import { isRecord } from '../core/options';
import type { Candidate } from '../model/specs/candidates';
import type { Fingerprint } from './fingerprint';
import type { Scoreboard } from './scoreboard';

const MAGIC = 'foldrace-checkpoint ';
const VERSION = 3;
const CHECKSUM_LENGTH = 16;

const checksum = (json: string): string =>
  createHash('sha256').update(json).digest('hex').slice(0, CHECKSUM_LENGTH);

export function sealLine(value: object): string {
  const json = JSON.stringify(value);
  return `${checksum(json)} ${json}\n`;
}

/** Undefined where the line was torn or altered. */
function openLine(line: string): Record<string, unknown> | undefined {
  const json = line.slice(CHECKSUM_LENGTH + 1);
  if (checksum(json) !== line.slice(0, CHECKSUM_LENGTH)) return undefined;
  try {
    const value = JSON.parse(json);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** What a candidate is called in the log, whatever its place among the others. */
const nameOf = ({ model, params }: Candidate): string =>
  checksum(JSON.stringify([model, Object.entries(params).sort()]));

function encodeOutcome({ scores, predictions, ...rest }: Outcome, { board }: Restorable): object {
  const bytes =
    predictions && Buffer.from(predictions.buffer, predictions.byteOffset, predictions.byteLength);
  // As text, since JSON has no NaN or infinity.
  return {
    ...rest,
    candidate: nameOf(board.candidates[rest.candidate]),
    scores: scores.map((score) => (Object.is(score, -0) ? '-0' : String(score))),
    predictions: bytes?.toString('base64'),
  };
}

const isIndex = (value: unknown, bound: number): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < bound;

/** What a checkpoint's entries are checked against, and restored to. */
export interface Restorable {
  board: Scoreboard;
  /** How many numbers a split's predictions hold. */
  predictionLength(split: number): number;
}

/** `placeOf` gives a logged candidate's place on the board: -1 where it has none, undefined where it is invalid. */
function decodeOutcome(
  saved: unknown,
  target: Restorable,
  placeOf: (candidate: unknown) => number | undefined,
): Outcome | undefined {
  if (!isRecord(saved)) return undefined;
  const { split, seconds, scores, warning, predictions } = saved as unknown as Outcome;
  const { splitCount, metrics } = target.board;
  const candidate = placeOf(saved.candidate);
  if (!isIndex(split, splitCount) || candidate === undefined || !Number.isFinite(seconds))
    return undefined;
  if (
    !Array.isArray(scores) ||
    scores.length !== metrics.length ||
    scores.some((score) => typeof score !== 'string')
  )
    return undefined;
  const outcome: Outcome = { split, candidate, seconds, scores: scores.map(Number) };
  if (typeof warning === 'string') outcome.warning = warning;
  if (typeof predictions !== 'string') return outcome;
  const bytes = new Uint8Array(Buffer.from(predictions, 'base64'));
  return bytes.length === 8 * target.predictionLength(split)
    ? { ...outcome, predictions: new Float64Array(bytes.buffer) }
    : undefined;
}

function refusal(path: string, fault: string): FoldraceError {
  return new FoldraceError(
    'INVALID_CHECKPOINT',
    `${path} ${fault}. It was left as it is: delete it, or name another file.`,
  );
}

function readHeader(
  path: string,
  line: string,
): { version: number; fingerprint: Record<string, unknown> } {
  if (!line.startsWith(MAGIC)) throw refusal(path, 'is not a foldrace checkpoint');
  const header = openLine(line.slice(MAGIC.length));
  if (!header || typeof header.version !== 'number' || !isRecord(header.fingerprint))
    throw refusal(path, 'has a damaged first line');
  if (!isIndex(header.version - 1, VERSION)) {
    throw refusal(
      path,
      `is of format ${header.version}, and this release reads formats up to ${VERSION}`,
    );
  }
  return { version: header.version, fingerprint: header.fingerprint };
}

/** These have other defaults, or predict otherwise, than they did in formats 1 and 2. */
const CHANGED_LEARNERS = ['gradient-boosting', 'mlp', 'ensemble'];

/** How the lines under a header name their candidates: by name, by place, by places in another list, or uselessly. */
type Naming = 'name' | 'place' | 'other-places' | 'other-search';

function namingUnder(
  path: string,
  line: string,
  { fingerprint, isOpen }: Expected,
  targets: Restorable[],
): Naming {
  const { version, fingerprint: found } = readHeader(path, line);
  const { underivedOptions, ...expected } = fingerprint;
  if (version === 1) expected.options = underivedOptions;
  const differing = Object.keys(expected).filter((aspect) => found[aspect] !== expected[aspect]);
  // An earlier release may have read or split the same table otherwise, which its hashes cannot tell from another table.
  const refused = differing.filter((aspect) =>
    version < VERSION ? aspect === 'seed' : aspect !== 'models' || !isOpen,
  );
  if (refused.length > 0)
    throw refusal(path, `is from a search with other ${refused.join(' and ')}`);
  if (version === VERSION) return 'name';
  if (differing.includes('data') || differing.includes('splits')) return 'other-search';
  const hasChanged = targets.some(({ board }) =>
    board.candidates.some(({ model }) => CHANGED_LEARNERS.includes(model)),
  );
  return differing.length > 0 || hasChanged ? 'other-places' : 'place';
}

export interface Expected {
  fingerprint: Fingerprint;
  /** Whether foldrace chooses the candidates, so that they may differ from run to run. */
  isOpen: boolean;
}

interface Restored {
  /** How the last lines were named. Undefined where the file is empty. */
  naming?: Naming;
  damagedLines: number;
  /** For each search, the outcomes of an earlier format whose candidates are not known. */
  earlier: Outcome[][];
}

/** Adds what it can to the scoreboards. A later header, where there is one, begins the lines of a later format. */
async function restore(path: string, expected: Expected, targets: Restorable[]): Promise<Restored> {
  const restored: Restored = { damagedLines: 0, earlier: targets.map(() => []) };
  const places = targets.map(
    ({ board }) => new Map(board.candidates.map((each, place) => [nameOf(each), place])),
  );
  const placeIn = (search: number) => (candidate: unknown) => {
    if (restored.naming === 'name')
      return typeof candidate === 'string' ? (places[search].get(candidate) ?? -1) : undefined;
    const count = restored.naming === 'place' ? targets[search].board.candidates.length : Infinity;
    return isIndex(candidate, count) ? candidate : undefined;
  };
  const input = createReadStream(path);
  try {
    for await (const line of createInterface({ input })) {
      if (!restored.naming || (line.startsWith(MAGIC) && openLine(line.slice(MAGIC.length)))) {
        restored.naming = namingUnder(path, line, expected, targets);
        continue;
      }
      if (line === '' || restored.naming === 'other-search') continue;
      const { search, outcomes } = openLine(line) ?? {};
      if (!isIndex(search, targets.length) || !Array.isArray(outcomes)) {
        restored.damagedLines++;
        continue;
      }
      const decoded = outcomes.map((each) => decodeOutcome(each, targets[search], placeIn(search)));
      if (!decoded.every((each) => each !== undefined)) restored.damagedLines++;
      else if (restored.naming === 'other-places') restored.earlier[search].push(...decoded);
      else for (const each of decoded) if (each.candidate >= 0) targets[search].board.add(each);
    }
  } finally {
    input.destroy();
  }
  return restored;
}

function ioError(path: string, cause: unknown): FoldraceError {
  if (cause instanceof FoldraceError) return cause;
  return new FoldraceError(
    'IO_ERROR',
    `Cannot use the checkpoint ${path}: ${(cause as Error).message}`,
    { cause },
  );
}

export class Checkpoint {
  private writing = Promise.resolve();
  private failure?: FoldraceError;

  private constructor(
    private readonly path: string,
    private readonly file: FileHandle,
    private readonly targets: Restorable[],
    readonly restored: Restored,
  ) {}

  /** Creates the file, or adds what it holds to the targets' scoreboards. */
  static async open(path: string, expected: Expected, targets: Restorable[]): Promise<Checkpoint> {
    let file: FileHandle | undefined;
    try {
      file = await open(path, 'a');
      const isFresh = (await file.stat()).size === 0;
      const restored: Restored = isFresh
        ? { damagedLines: 0, earlier: [] }
        : await restore(path, expected, targets);
      const { underivedOptions: _, ...fingerprint } = expected.fingerprint;
      const header = MAGIC + sealLine({ version: VERSION, fingerprint });
      // A run that was killed may have left half a line.
      await file.appendFile(
        (restored.naming ? '\n' : '') + (restored.naming === 'name' ? '' : header),
      );
      return new Checkpoint(path, file, targets, restored);
    } catch (cause) {
      await file?.close();
      throw ioError(path, cause);
    }
  }

  /** One line for all of the outcomes, so that candidates fitted together are kept together. */
  append(search: number, outcomes: Outcome[]): void {
    if (this.failure) return;
    const line = sealLine({
      search,
      outcomes: outcomes.map((each) => encodeOutcome(each, this.targets[search])),
    });
    this.writing = this.writing
      .then(() => this.file.appendFile(line))
      .catch((cause) => {
        this.failure = ioError(this.path, cause);
      });
  }

  /** Returns why some of the log could not be written, if so. */
  async close(): Promise<string | undefined> {
    await this.writing;
    await this.file.close();
    return this.failure?.message;
  }
}
