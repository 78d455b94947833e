import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { vectorPaths } from '../support/needs';

test.runIf(process.platform === 'linux')('every vector path of this processor is tested', () => {
  const flags = new Set(readFileSync('/proc/cpuinfo', 'utf8').split(/\s+/));
  const needs = {
    baseline: [],
    avx2: ['avx2', 'fma', 'bmi2'],
    avx512: ['avx512f', 'avx512dq', 'avx512bw', 'avx512vl'],
  };
  const tested = vectorPaths();
  process.stdout.write(`Vector paths tested: ${tested.join(', ')}\n`);
  expect(tested).toEqual(
    Object.keys(needs).filter((path) => needs[path].every((flag) => flags.has(flag))),
  );
});
