// A model as one ONNX file. docs/predicting.md gives its inputs and outputs.
import { writeAtomically } from '../core/files/atomic';
import type { EngineModel } from '../core/native/engine';
import { nativeJob } from '../core/native/job';
import { checkOptions, invalidOption, RUN_RULES, type RunOptions } from '../core/options';
import { show, showList } from '../core/text/show';
import { VERSION } from '../core/version';
import type { Label } from '../data/labels';
import type { Predictor } from './predictor';
import type { Feature } from './problem/features';
import { patternOf } from './problem/shared-parts';

export type ExportOptions = Pick<RunOptions, 'signal'>;

const OUTPUTS = ['prediction', 'probabilities'];

const exportOnnx = nativeJob<
  {
    model: EngineModel;
    features: (Feature & { patterns?: string[] })[];
    labels: Label[];
    labelType: string;
    positive: number;
    threshold: number | null;
    /** Of the graph's own names. */
    prefix: string;
    version: string;
    metadata: [key: string, value: string][];
  },
  Uint8Array
>('exportOnnx');

function withPatterns(feature: Feature): Feature & { patterns?: string[] } {
  const { levels, parts } = feature;
  return { ...feature, patterns: parts && levels?.map((level) => patternOf(level, parts)) };
}

function checkExportable({ schema: { features }, by }: Predictor): void {
  if (by)
    throw invalidOption(
      `A model by ${show(by.name)} cannot be exported as one file. Export a model of one group: the library has each in \`groups\`.`,
    );
  const texts = features.filter(({ ngrams }) => ngrams).map(({ name }) => name);
  if (texts.length > 0)
    throw invalidOption(
      `The text in ${showList(texts)} cannot be exported: ONNX has no standard operators for its n-grams. Train with \`exportable\` (--exportable) to do without them.`,
    );
  const clash = features.find(({ name }) => name === '' || OUTPUTS.includes(name));
  if (clash)
    throw invalidOption(
      `The column ${show(clash.name)} cannot be exported under that name. Rename it, and train again.`,
    );
}

export async function exportPredictor(
  predictor: Predictor,
  path: string,
  options: ExportOptions = {},
): Promise<void> {
  checkOptions(options, { signal: RUN_RULES.signal });
  const { signal } = options;
  if (typeof path !== 'string' || path === '')
    throw invalidOption(`Expected a path to export the model to, found ${show(path)}.`);
  checkExportable(predictor);
  const {
    schema,
    parts: [{ engine, threshold }],
  } = predictor;
  const { features, classes, positive, target } = schema;
  let prefix = '_';
  while (features.some(({ name }) => name.startsWith(prefix))) prefix += '_';
  const described = {
    target,
    classes,
    types: Object.fromEntries(features.map(({ name, type }) => [name, type])),
  };
  const bytes = await exportOnnx(
    {
      model: engine,
      features: features.map(withPatterns),
      labels: classes,
      labelType: classes.every(Number.isSafeInteger) ? 'integer' : typeof classes[0],
      positive,
      threshold,
      prefix,
      version: VERSION,
      metadata: Object.entries(described).map(([key, value]) => [key, JSON.stringify(value)]),
    },
    { threads: 1, signal },
  );
  await writeAtomically(path, bytes, signal);
}
