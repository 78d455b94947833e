import { compare } from '../../api/compare';
import { invalidOption } from '../../core/options';
import { show } from '../../core/text/show';
import type { CompareOptions } from '../../search/options';
import type { Command } from '../command';
import { JSON_FLAG, READ_FLAGS, SEARCH_FLAGS } from '../flags';
import { printData, printWarnings } from '../output';
import { printFound, watchSearch } from '../searching';

const FORMATS = ['csv', 'markdown', 'json'];

export const compareCommand: Command = {
  summary: 'Test many models on a table, and rank them.',
  operands: ['FILE'],
  required: ['target'],
  flags: {
    ...SEARCH_FLAGS,
    json: JSON_FLAG,
    output: { value: 'FORMAT', help: 'Print every candidate as csv, markdown or json' },
    predictions: { help: 'With --json, add out-of-fold predictions' },
    ...READ_FLAGS,
  },
  examples: [
    'foldrace compare bank.csv --target y',
    'foldrace compare bank.csv --target y --split kfold:count=10 \\',
    '    --model logistic:C=0.1,1 --model random-forest:trees=50,200:maxDepth=5,10',
  ],
  async run([file], { json: jsonFlag, output, ...options }, signal) {
    if (output !== undefined && !FORMATS.includes(String(output)))
      throw invalidOption(`--output must be one of ${FORMATS.join(', ')}, found ${show(output)}.`);
    const asTable = output === 'csv' || output === 'markdown';
    if (asTable && (jsonFlag || options.by))
      throw invalidOption(`--output ${output} cannot go with ${jsonFlag ? '--json' : '--by'}.`);
    const json = jsonFlag || output === 'json';
    const found = await watchSearch(json, (onProgress) =>
      compare(file, { ...options, signal, onProgress } as CompareOptions),
    );
    if (!asTable || 'groups' in found) return printFound(found, json);
    printWarnings(found.warnings);
    printData((output === 'csv' ? found.toCsv() : found.toMarkdown()).trimEnd());
  },
};
