import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { buildVariant } from '../../scripts/variant.mjs';
import { nodeScript, variantConfig } from './config.mts';

const runtime = execFileSync('g++', ['-print-file-name=libasan.so'], { encoding: 'utf8' }).trim();
// Node frees little at exit, so leaks are left to the tests of flat memory and to the fuzzers.
const options =
  'ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1';

const variant = process.env.FOLDRACE_QUICK ? 'sanitized-quick' : 'sanitized';
const folder = buildVariant(variant);
const node = nodeScript(
  join(folder, 'node'),
  `PREBUILDS_ONLY= FOLDRACE_PREBUILD="${folder}" ${options} LD_PRELOAD="${runtime}" exec "${process.execPath}"`,
);

const QUICK = [
  'test/models/{conformance,gaussian,linear,trees-and-logistic}.test.ts',
  'test/saved/{files,round-trip}.test.ts',
  'test/data/{arrow,csv}.test.ts',
  'test/forecast/{methods,tables}.test.ts',
  'test/metrics/scikit-learn.test.ts',
];
const ALL = [
  'test/{describe,evaluation,explain,forecast,fuzz,metrics,models,saved,train}/*.test.ts',
  'test/data/{arrow,csv*}.test.ts',
  'test/search/{awkward,limits,long}.test.ts',
  'test/partitions/{describe,search}.test.ts',
  'test/process/host.test.ts',
];

export default variantConfig(
  { node, addon: `build/${variant}/build/Release/foldrace.node` },
  process.env.FOLDRACE_QUICK ? QUICK : ALL,
);
