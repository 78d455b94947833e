import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/onnx/*.test.ts'],
    fileParallelism: false,
    allowOnly: false,
    execArgv: ['--disable-warning=FoldraceWarning'],
    testTimeout: 300_000,
    hookTimeout: 600_000,
  },
});
