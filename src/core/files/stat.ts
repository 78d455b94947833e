import type { Stats } from 'node:fs';
import { stat } from '../platform/files';

/** Undefined where nothing can be reached at `path`. */
export const statIfAny = (path: string): Promise<Stats | undefined> =>
  stat(path).catch(() => undefined);

export const isDirectory = async (path: string): Promise<boolean> =>
  (await statIfAny(path))?.isDirectory() ?? false;
