// The addon has no way to read a gradient, so the network's sources are built into a small program.
import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT, scratchFolder } from '../support/files';

const SOURCES = [
  'learners/mlp/network',
  'learners/mlp/network.kernels',
  'learners/mlp/training',
  'base/buffer',
  'algebra/functions',
  'algebra/functions.kernels',
];

describe.runIf(process.platform === 'linux')("the network's gradients", () => {
  const scratch = scratchFolder();

  beforeAll(() => {
    const flags =
      '-std=c++20 -Inative -DFOLDRACE_PATH=baseline -ffunction-sections -Wl,--gc-sections';
    const files = ['test/native/gradients.cpp', ...SOURCES.map((name) => `native/${name}.cpp`)];
    execFileSync(
      process.env.CXX ?? 'c++',
      [...flags.split(' '), ...files, '-o', scratch('gradients')],
      { cwd: ROOT },
    );
  });

  test.each([
    [0, 0],
    [2, 0],
    [4, 0],
    [0, 0.3],
    [4, 0.3],
  ])('match finite differences, with %i classes and a dropout of %f', (classes, dropout) => {
    const pairs = execFileSync(scratch('gradients'), [classes, dropout].map(String), {
      encoding: 'utf8',
    })
      .trim()
      .split('\n')
      .map((line) => line.split(' ').map(Number));
    expect(pairs.length).toBe(6 * 18 + 2 * 19 * 18 + 19 * (classes > 2 ? classes : 1));
    expect(pairs.filter(([gradient]) => Math.abs(gradient) > 5e-4).length).toBeGreaterThan(
      pairs.length / 4,
    );
    expect(
      Math.max(...pairs.map(([gradient, difference]) => Math.abs(gradient - difference))),
    ).toBeLessThan(3e-5);
  });
});
