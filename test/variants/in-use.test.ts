import { normalize } from 'node:path';
import { expect, inject, test } from 'vitest';
import { rocAuc } from '../../src';
import { runNode } from '../support/files';

test('the variant is the addon in use, here and in child processes', () => {
  const addon = normalize(inject('variant').addon);
  rocAuc([0, 1], [0, 1]);
  expect(process.report.getReport().sharedObjects.join()).toContain(addon);
  const program =
    "require('foldrace').rocAuc([0, 1], [0, 1]); process.report.getReport().sharedObjects.join()";
  expect(runNode(['-p', program]).stdout).toContain(addon);
});
