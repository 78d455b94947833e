import { checkDestination } from '../../core/files/destination';
import { exportPredictor } from '../../model/onnx';
import { soleTarget } from '../../model/predictor';
import type { Command } from '../command';
import { TARGET_FLAG } from '../flags';
import { openModel } from '../open-model';
import { printNote } from '../output';

export const exportCommand: Command = {
  summary: 'Write a saved model as an ONNX file.',
  operands: ['MODEL'],
  required: ['out'],
  flags: { out: { value: 'FILE', help: 'The .onnx file to write' }, target: TARGET_FLAG },
  examples: ['foldrace export bank.foldrace --out bank.onnx'],
  async run([model], options, signal) {
    const out = options.out as string;
    await checkDestination('out', out, { model });
    await exportPredictor(soleTarget(await openModel(model, options.target)), out, { signal });
    printNote(`Exported the model to ${out}.`);
  },
};
