import { FoldraceError } from '../../core/errors';
import { ioError } from '../../core/files/io-error';
import { loadModels, type ModelShape } from '../../core/native/engine';
import { allocateBytes } from '../../core/native/formats';
import { invalidOption } from '../../core/options';
import { constants, open } from '../../core/platform/files';
import { isUint8Array } from '../../core/platform/host';
import { show } from '../../core/text/show';
import { FORMAT_VERSION } from '../../core/version';
import { fileSource, readHead } from '../../data/bytes/source';
import type { Predictor } from '../predictor';
import type { Schema } from '../problem/problem';
import {
  beginsLikeModel,
  checkPrefix,
  damaged,
  invalidModel,
  PREFIX_BYTES,
  unpack,
} from './container';
import { BadField, expect } from './fields';
import { type Header, readHeader } from './header';

const READ_AT_ONCE = 1 << 26;
/** Below this many bytes, starting threads takes longer than loading. */
const WORTH_A_TEAM = 1 << 20;

async function readModelFile(path: string): Promise<Buffer> {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = await file.stat();
    if (!stats.isFile())
      throw new Error(`it is ${stats.isDirectory() ? 'a folder' : 'no regular file'}`);
    const start = await file.read(Buffer.alloc(PREFIX_BYTES), 0, PREFIX_BYTES, 0);
    const prefix = start.buffer.subarray(0, start.bytesRead);
    checkPrefix(path, prefix, stats.size);
    const bytes = allocateBytes(stats.size);
    for (let at = 0; at < bytes.length; ) {
      const { bytesRead } = await file.read(
        bytes,
        at,
        Math.min(READ_AT_ONCE, bytes.length - at),
        at,
      );
      if (bytesRead === 0) throw new Error('it shrank while it was read');
      at += bytesRead;
    }
    return bytes;
  } finally {
    await file.close();
  }
}

/** False for what cannot be read, and for a pipe, whose first bytes would be lost. */
export function isModelFile(path: string): Promise<boolean> {
  return readHead(fileSource(path), PREFIX_BYTES)
    .then(beginsLikeModel)
    .catch(() => false);
}

export const shapeOf = ({ features, classes }: Schema): ModelShape => ({
  levels: Int32Array.from(features, ({ levels }) => levels?.length ?? -1),
  classes: classes.length,
});

/** The models in some of the engine's own bytes, as `saveModels` gives them. */
export function loadEngines(
  bytes: Uint8Array,
  shapes: ModelShape[],
  format = FORMAT_VERSION,
): ReturnType<typeof loadModels> {
  return loadModels(
    { bytes, shapes, format },
    { threads: bytes.length < WORTH_A_TEAM ? 1 : undefined },
  );
}

/** Of each part's model, and after it of any spread, which reads the prediction too. */
function shapesOf({ schema, parts }: Header): ModelShape[] {
  const shape = shapeOf(schema);
  const spread = { levels: Int32Array.from([...shape.levels, -1]), classes: 0 };
  return parts.flatMap(({ calibration }) => (calibration?.hasSpread ? [shape, spread] : shape));
}

async function parse(name: string, bytes: Buffer): Promise<Predictor> {
  const contents = await unpack(name, bytes);
  const { others, ...first } = readHeader(name, contents.header, contents.version);
  const shapes = [first, ...(others ?? [])].flatMap(shapesOf);
  const engines = await loadEngines(contents.models, shapes, contents.version).catch((error) => {
    const refused = error instanceof FoldraceError && error.code === 'INVALID_MODEL';
    throw refused ? damaged(name, error.message) : error;
  });
  if (engines.length !== shapes.length)
    throw damaged(name, `expected ${shapes.length} models, found ${engines.length}`);
  let next = 0;
  const withEngines = (header: Header): Predictor => ({
    ...header,
    parts: header.parts.map(({ calibration: saved, ...part }) => {
      const { model, learner } = engines[next++];
      // The baseline stands in for any learner that met only one class.
      if (learner !== part.candidate.model && learner !== 'baseline')
        throw damaged(
          name,
          `expected the model ${show(part.candidate.model)}, found ${show(learner)}`,
        );
      const calibration = saved && {
        ...saved,
        spread: saved.hasSpread ? engines[next++].model : undefined,
      };
      return { ...part, engine: model, calibration };
    }),
  });
  return { ...withEngines(first), others: others?.map(withEngines) };
}

export type ModelBytes = Uint8Array | ArrayBuffer;

const nameOf = (source: unknown): string =>
  typeof source === 'string' ? source : 'The data given';

async function loadEither(given: string | ModelBytes): Promise<Predictor> {
  const source = given instanceof ArrayBuffer ? new Uint8Array(given) : given;
  if (typeof source === 'string') {
    const bytes = await readModelFile(source).catch((cause) => {
      throw ioError('read', source, cause);
    });
    return parse(source, bytes);
  }
  if (!isUint8Array(source))
    throw invalidOption(
      `Expected a saved model's path, or its bytes as an ArrayBuffer or Uint8Array, found ${show(source)}.`,
    );
  const name = nameOf(source);
  checkPrefix(name, source, source.length);
  // Copied at once, so that the caller may reuse the array.
  const bytes = allocateBytes(source.length);
  bytes.set(source);
  return parse(name, bytes);
}

export async function loadPredictor(source: string | ModelBytes): Promise<Predictor> {
  const predictor = await loadEither(source);
  if (predictor.forecast === undefined) return predictor;
  throw invalidModel(
    nameOf(source),
    'is a forecaster. Open it with loadForecaster, or with foldrace forecast --from',
  );
}

/** `read` checks the fields that a forecaster adds. */
export async function loadWithForecast<Fields>(
  source: string | ModelBytes,
  read: (fields: unknown) => Fields,
): Promise<{ predictor: Predictor; forecast: Fields }> {
  const predictor = await loadEither(source);
  if (predictor.forecast === undefined)
    throw invalidModel(
      nameOf(source),
      'is a model, not a forecaster. Open it with loadModel, or with foldrace predict',
    );
  try {
    expect(
      predictor.parts[0].calibration !== undefined && predictor.schema.task === 'regression',
      'forecast',
    );
    return { predictor, forecast: read(predictor.forecast) };
  } catch (error) {
    throw error instanceof BadField
      ? damaged(nameOf(source), `its \`${error.message}\` is invalid`)
      : error;
  }
}
