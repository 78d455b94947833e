// The pages with examples in Python, for which only this suite has the packages.
import { join } from 'node:path';
import { test } from 'vitest';
import { pythonWith } from '../../scripts/python.mjs';
import { scratchFolder } from '../support/files';
import { linkPackage, PAGES, runPage } from '../support/manual';

const scratch = scratchFolder();

test.each(PAGES.filter(({ text }) => text.includes('```python')))(
  '$name prints what it shows',
  async (page) => {
    const python = join(pythonWith('onnx', 'test/onnx/requirements.txt'), 'python');
    linkPackage(scratch(page.name));
    await runPage(page, scratch(page.name), { python });
  },
);
