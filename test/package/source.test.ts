// Installs that compile the engine, each of which takes minutes.
import { existsSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect } from 'vitest';
import { isHost, TARGETS } from '../../scripts/prebuilds/targets.mjs';
import { ROOT } from '../support/files';
import { emptyProject, testUses } from './project';

describe("from the checkout's last commit, by a git URL", () => {
  const project = emptyProject();
  beforeAll(() => void project.shell(`npm install "git+${pathToFileURL(ROOT)}"`));
  testUses(project);
});

describe('from the packed package, where no prebuild fits', () => {
  const project = emptyProject();
  beforeAll(() => {
    const { scratch, shell, pack } = project;
    shell(`npm install --ignore-scripts "${pack()}"`);
    rmSync(scratch('node_modules/foldrace/prebuilds'), { recursive: true });
    shell('node node_modules/foldrace/scripts/build-addon.mjs');
    expect(existsSync(scratch(`node_modules/foldrace/${TARGETS.find(isHost).file}`))).toBe(true);
  });
  testUses(project);
});
