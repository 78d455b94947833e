// What some tests need of the machine. Without it they are skipped, but in CI that is a failure.
import { runNode } from './files';

export function provided(what, value) {
  if (!value && process.env.FOLDRACE_CI) throw new Error(`CI must provide ${what}.`);
  return value;
}

/** The vector paths that this processor has. Asked for a wider one, the engine would take a narrower. */
export function vectorPaths() {
  const program = "require('./dist/core/native/call').nativeFunction('vectorPath')()";
  return ['baseline', 'avx2', 'avx512'].filter(
    (path) => runNode(['-p', program], { FOLDRACE_SIMD: path }).stdout.trim() === path,
  );
}
