import { checkDestination } from '../../core/files/destination';
import { exportPredictor } from '../../model/onnx';
import { loadPredictor } from '../../model/saved/load';
import type { Command } from '../command';
import { printNote } from '../output';

export const exportCommand: Command = {
  summary: 'Write a saved model as an ONNX file.',
  operands: ['MODEL'],
  required: ['out'],
  flags: { out: { value: 'FILE', help: 'The .onnx file to write' } },
  examples: ['foldrace export bank.foldrace --out bank.onnx'],
  async run([model], options, signal) {
    const out = options.out as string;
    await checkDestination('out', out, { model });
    await exportPredictor(await loadPredictor(model), out, { signal });
    printNote(`Exported the model to ${out}.`);
  },
};
