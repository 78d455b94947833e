import { execFileSync, spawnSync } from 'node:child_process';

/** Installs from conda-forge into a folder of its own. False where there is no micromamba. */
export function installFromConda(prefix, ...args) {
  if (spawnSync('micromamba', ['--version']).error) return false;
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  execFileSync(
    'micromamba',
    ['create', '--quiet', '--yes', '--prefix', prefix, ...channel, ...args],
    {
      stdio: ['ignore', 2, 2],
    },
  );
  return true;
}
