import { typesText } from '../../report/types';
import type { Command } from '../command';
import { openModel } from '../open-model';
import { printData } from '../output';

export const typesCommand: Command = {
  summary: "Print TypeScript types for a saved model's rows and predictions.",
  operands: ['MODEL'],
  required: [],
  flags: {},
  examples: ['foldrace types bank.foldrace > bank.ts'],
  async run([model]) {
    printData(typesText(await openModel(model, undefined)));
  },
};
