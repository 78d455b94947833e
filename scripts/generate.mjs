import { writeFileSync } from 'node:fs';
import { generatedFiles } from './docs/generated.mjs';

for (const [path, content] of Object.entries(generatedFiles())) writeFileSync(path, content);
