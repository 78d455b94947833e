// Candidates as the engine takes them: labels and column names become places.
import type { EngineCandidate, EngineSetting, EngineSingle } from '../../core/native/engine';
import { invalidOption } from '../../core/options';
import { didYouMean } from '../../core/text/nearest';
import { show } from '../../core/text/show';
import type { Schema } from '../problem/problem';
import { findClass } from '../problem/target';
import { type Candidate, membersOf, type SettingValue } from './candidates';
import { findLearner, findSetting } from './catalog';

function signsByFeature(
  signs: object,
  setting: string,
  { features, classes, positive }: Schema,
): number[] {
  if (classes.length > 2)
    throw invalidOption(
      `\`${setting}\` is for regression or two classes, found ${classes.length} classes.`,
    );
  // The engine's score is that of the second class.
  const direction = classes.length === 2 && positive === 0 ? -1 : 1;
  const names = features.map(({ name }) => name);
  const all = names.map(() => 0);
  for (const [name, sign] of Object.entries(signs)) {
    const place = names.indexOf(name);
    if (place < 0)
      throw invalidOption(
        `\`${setting}\` names ${show(name)}, which is not a feature.${didYouMean(name, names)}`,
      );
    if (features[place].type === 'text' && sign !== 0)
      throw invalidOption(
        `\`${setting}\` names ${show(name)}, which holds text and so has no order.`,
      );
    all[place] = direction * sign;
  }
  return all;
}

function toEngineSetting(
  model: string,
  name: string,
  value: SettingValue,
  schema: Schema,
): EngineSetting {
  const setting = findSetting(findLearner(model), name);
  const [isMisplaced, otherTask] =
    schema.task === 'regression'
      ? [setting.classificationOnly, 'classification']
      : [setting.regressionOnly, 'regression'];
  if (isMisplaced && value !== setting.default)
    throw invalidOption(
      `${model}: \`${name}\` is for ${otherTask}, but the task is ${schema.task}.`,
    );
  if (value === null || typeof value !== 'object') return value;
  if (setting.type === 'column-signs') return signsByFeature(value, name, schema);
  const weights = schema.classes.map(() => 1);
  for (const [label, weight] of Object.entries(value))
    weights[findClass(schema.classes, label, name)] = weight;
  return weights;
}

function toEngineSingle({ model, params }: Candidate, schema: Schema): EngineSingle {
  if (!findLearner(model)[schema.task]) {
    throw invalidOption(
      `${model} cannot do ${schema.task}, which is the task for the target ${show(schema.target)}. Choose another model, or set \`task\`.`,
    );
  }
  const entries = Object.entries(params).map(([name, value]) => [
    name,
    toEngineSetting(model, name, value, schema),
  ]);
  return { model, params: Object.fromEntries(entries) };
}

export function toEngineCandidate(candidate: Candidate, schema: Schema): EngineCandidate {
  if (candidate.model !== 'ensemble') return toEngineSingle(candidate, schema);
  const temperature = (candidate.params.temperature ?? 1) as number;
  if (temperature !== 1 && schema.task === 'regression')
    throw invalidOption(
      'ensemble: `temperature` is for classification, but the task is regression.',
    );
  const members = membersOf(candidate).map((member) => ({
    ...toEngineSingle(member, schema),
    weight: member.weight,
  }));
  return { members, temperature };
}
