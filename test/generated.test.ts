import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generatedFiles } from '../scripts/docs/generated.mjs';
import { ROOT } from './support/files';

test.each(Object.entries(generatedFiles()))(
  '%s follows the declarations (npm run generate)',
  (path, content) => {
    expect(readFileSync(join(ROOT, path), 'utf8')).toBe(content);
  },
);
