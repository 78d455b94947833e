import { test } from 'vitest';
import { scratchFolder } from '../support/files';
import { linkPackage, pageNamed, runPage } from '../support/manual';

const scratch = scratchFolder();

test('the guide prints what it shows', async () => {
  linkPackage(scratch(''));
  await runPage(pageNamed('docs/guides/spark.md'), scratch(''));
});
