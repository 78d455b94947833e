// Where the package's own files are. The bundles for Node take bundled/package.ts in its place.
import { join } from 'node:path';
import type { EngineFunctions, Threads } from './contract';

export const packageRoot = (): string => join(__dirname, '..', '..', '..');

export const loadWebAssembly = (threads: Threads): EngineFunctions =>
  require('../../../dist/bundles/engine.js').loadWebAssembly(threads);
