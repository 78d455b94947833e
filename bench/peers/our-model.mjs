// Our side of quality.py: `our-model.mjs FOLDER OPTIONS` prints the predictions for its test rows.
import { join } from 'node:path';
import { train } from 'foldrace';

const [folder, options] = process.argv.slice(2);
const { model } = await train(join(folder, 'train.csv'), JSON.parse(options));
const test = join(folder, 'test.csv');
const values = model.classes ? (await model.predictProba(test)).values : await model.predict(test);
console.log(JSON.stringify({ classes: model.classes, values: Array.from(values) }));
