// Runs some of the suite against another build of the addon, under another Node.
import { writeFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import { ROOT } from '../../scripts/variant.mjs';

/** Writes a script that starts Node by `launch`, the shell's way to do so. Returns its path. */
export function nodeScript(path: string, launch: string) {
  writeFileSync(path, `#!/bin/sh\n${launch} "$@"\n`, { mode: 0o755 });
  return path;
}

/** Vitest's workers, and their children, go through `node`. `addon` is the file that they must load. */
export function variantConfig(variant: { node: string; addon: string }, include: string[]) {
  process.execPath = variant.node;
  return defineConfig({
    root: ROOT,
    test: {
      allowOnly: false,
      maxWorkers: '100%',
      testTimeout: 600_000,
      hookTimeout: 600_000,
      execArgv: ['--disable-warning=FoldraceWarning'],
      setupFiles: ['test/variants/setup.ts'],
      provide: { variant },
      include: ['test/variants/in-use.test.ts', ...include],
    },
  });
}
