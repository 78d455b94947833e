// Before a pack, and in an install from a git URL: sees that this machine has a prebuild, which
// takes no cross tools. Those of `npm run prebuilds` stay, if they are of the present sources.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildVariant, ROOT } from '../variant.mjs';
import { hostGomp } from './gomp.mjs';
import { dropStalePrebuilds, packPrebuild } from './pack.mjs';
import { HOST, isHost, TARGETS } from './targets.mjs';

const npmRun = (script) => execSync(`npm run -s ${script}`, { cwd: ROOT, stdio: ['ignore', 2, 2] });
const isPacked = ({ file }) => existsSync(join(ROOT, file));

async function packHost() {
  const gomp = hostGomp();
  if (gomp) npmRun('build:native');
  const folder = gomp ? ROOT : buildVariant('plain-threads');
  await packPrebuild(folder, { ...HOST, strip: true }, gomp?.files);
}

npmRun('build:ts');
dropStalePrebuilds();
if (!TARGETS.filter(isHost).some(isPacked)) await packHost();
const absent = TARGETS.filter((target) => !isPacked(target)).map(({ name }) => name);
if (absent.length > 0)
  console.error(`There is no prebuild for ${absent.join(', ')}. \`npm run prebuilds\` makes them.`);
