// The tests of native code, on the platform that run.mjs names.
import { findTarget } from '../../scripts/prebuilds/targets.mjs';
import { nodeScript, variantConfig } from '../variants/config.mts';

const { FOLDRACE_TEST_PLATFORM, FOLDRACE_TEST_LAUNCH, FOLDRACE_TEST_FOLDER } = process.env;
const node = FOLDRACE_TEST_LAUNCH
  ? nodeScript(`${FOLDRACE_TEST_FOLDER}/${FOLDRACE_TEST_PLATFORM}.sh`, FOLDRACE_TEST_LAUNCH)
  : process.execPath;

export default variantConfig({ node, addon: findTarget(FOLDRACE_TEST_PLATFORM).file }, [
  'test/platforms/{same-bits,windows}.test.ts',
  'test/{describe,metrics,models}/*.test.ts',
  'test/saved/files.test.ts',
  'test/data/csv{,-parts,-properties}.test.ts',
  'test/process/host.test.ts',
]);
