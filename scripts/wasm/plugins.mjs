// The plugins for esbuild that fit src/ to a host.
import { isBuiltin } from 'node:module';
import { join, sep } from 'node:path';
import { ROOT } from '../variant.mjs';

export const PLATFORM = join(ROOT, 'src', 'core', 'platform');

const plugin = (setup) => ({ name: 'foldrace', setup });

/** Modules that exist only as this text. */
export const virtual = (texts) =>
  plugin((build) => {
    build.onResolve({ filter: /^foldrace:/ }, ({ path }) => ({ path, namespace: 'virtual' }));
    build.onLoad({ filter: /./, namespace: 'virtual' }, ({ path }) => ({
      contents: texts[path],
      resolveDir: ROOT,
    }));
  });

/** Takes other files, or these texts, for some of the platform's modules. */
export const replacing = (files, texts = {}) =>
  plugin((build) => {
    const fileOf = (name) => join(PLATFORM, `${name}.ts`);
    build.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      const name = Object.keys(files).find(
        (each) => fileOf(each) === join(resolveDir, `${path}.ts`),
      );
      return name && { path: fileOf(files[name]) };
    });
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const name = Object.keys(texts).find((each) => fileOf(each) === path);
      return name && { contents: texts[name] };
    });
  });

/** Leaves out modules that load on demand, by the ends of their paths. Loading one throws its message. */
export const without = (messages) =>
  plugin((build) => {
    build.onResolve({ filter: /^\./ }, ({ path, resolveDir, kind }) => {
      const full = join(resolveDir, path).replaceAll(sep, '/');
      const name = Object.keys(messages).find((end) => full.endsWith(`${end}.js`));
      if (kind !== 'dynamic-import' || name === undefined) return undefined;
      return { path: messages[name], namespace: 'absent' };
    });
    // `await import` calls a module's `then`, and does so each time.
    build.onLoad({ filter: /./, namespace: 'absent' }, ({ path }) => ({
      contents: `import { invalidOption } from './src/core/options';
        export const then = (_, reject) => reject(invalidOption(${JSON.stringify(path)}));`,
      resolveDir: ROOT,
    }));
  });

/** An ES module has no `require`, so each one of Node's modules or of these packages becomes an import. */
export const importsForRequires = (packages) =>
  plugin((build) => {
    const isForNode = build.initialOptions.platform === 'node';
    build.onResolve({ filter: /^[^.]/ }, ({ path, kind }) => {
      if (!packages.includes(path) && !(isForNode && isBuiltin(path))) return undefined;
      if (kind === 'require-call') return { path, namespace: 'imported' };
      return { path: isBuiltin(path) ? path.replace(/^(node:)?/, 'node:') : path, external: true };
    });
    build.onLoad({ filter: /./, namespace: 'imported' }, ({ path }) => ({
      contents: `import ${isBuiltin(path) ? '' : '* as '}all from '${path}'; module.exports = all;`,
    }));
  });
