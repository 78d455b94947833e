import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Biome's rule against focused tests takes our `fit` for one, so they are refused here instead.
  test: {
    allowOnly: false,
    // The default leaves a core idle, which is half of a small machine.
    maxWorkers: '100%',
    include: ['test/**/*.test.ts'],
    exclude: ['test/{onnx,package,platforms,spark,variants}/**'],
    // Many tests predict on unseen categories on purpose.
    execArgv: ['--disable-warning=FoldraceWarning'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
