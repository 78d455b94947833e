import { executorRule } from '../core/executor-options';
import { asGlob } from '../core/files/glob';
import { isDirectory } from '../core/files/stat';
import { isSparkUrl } from '../core/files/url';
import { checkOptions, invalidOption, type Rule } from '../core/options';
import { show } from '../core/text/show';
import { isWithin } from '../data/write/folder';
import { WRITE_RULES } from '../data/write/write-table';
import { chooseExecutor } from '../executors/choose';
import type { Predictor } from '../model/predictor';
import { type PredictFileOptions, SCORE_RULES } from '../model/scoring/score-file';
import { atThreshold } from '../model/with-threshold';

/** Refuses an output that would overwrite the input. `role` names `out` in the message. */
export async function checkInputOutsideOutput(
  input: string,
  out: string,
  role: string,
): Promise<void> {
  if (input === '-' || isSparkUrl(input)) return;
  // A pattern, or links in a folder, may lead into the output. Reading reports what cannot be listed.
  const hasParts = (await isDirectory(input)) || (await asGlob(input));
  const parts = hasParts
    ? await (await import('../data/formats/parts.js')).listParts(input).catch(() => [])
    : [];
  const place = out.replace(/^file:(\/\/)?/, '');
  for (const path of [input, ...parts.map((part) => part.path)]) {
    if (await isWithin(path, place))
      throw invalidOption(
        `${role} ${out} holds ${path}, which would be lost. Choose another path.`,
      );
  }
}

export async function predictFile(
  predictor: Predictor,
  input: string,
  out: string,
  options: PredictFileOptions,
): Promise<void> {
  const bySpark = isSparkUrl(out) || (isSparkUrl(input) && options?.executor !== undefined);
  const format: Rule = bySpark
    ? ['the name of a format that Spark writes', (value) => typeof value === 'string']
    : WRITE_RULES.format;
  checkOptions(options, { ...SCORE_RULES, ...WRITE_RULES, format, executor: executorRule });
  if (bySpark && !options.executor)
    throw invalidOption(`Only Spark writes to ${out}. Set \`executor\` (--spark).`);
  for (const [verb, path] of [
    ['score', input],
    ['write to', out],
  ]) {
    if (typeof path !== 'string' || path === '')
      throw invalidOption(`Expected a path to ${verb}, found ${show(path)}.`);
  }
  await checkInputOutsideOutput(input, out, 'The output');
  await (await chooseExecutor(options)).predictFile(
    atThreshold(predictor, options.threshold),
    input,
    out,
    options,
  );
}
