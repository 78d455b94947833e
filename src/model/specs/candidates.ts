// From specs, with their grids, to single candidates.

import { FoldraceError } from '../../core/errors';
import type { LearnerDeclaration, SettingDeclaration } from '../../core/native/engine';
import { invalidOption, isRecord } from '../../core/options';
import { counted, show } from '../../core/text/show';
import type { Task } from '../../data/task';
import { NumpyRandom } from '../../splits/random';
import { findLearner, findSetting, settingRule } from './catalog';
import { isRange, rangeScale } from './ranges';
import type { ModelName } from './specs';

export const MAX_CANDIDATES = 100_000;

type LearnerSetting = number | string | boolean | null | Readonly<Record<string, number>>;
type MemberSpec = { spec: { model: ModelName; [setting: string]: LearnerSetting }; weight: number };
export type SettingValue = LearnerSetting | readonly MemberSpec[];
/** The settings that a spec named. The others have their defaults. */
export type Params = Record<string, SettingValue>;

export interface Candidate {
  model: ModelName;
  params: Params;
  /** Of a distilled model: the one that it learns from. */
  teacher?: Candidate;
}

interface Grid {
  model: ModelName;
  axes: [name: string, values: SettingValue[]][];
  ranges: [name: string, valueAt: (share: number) => number][];
}

function checkValue(model: string, setting: SettingDeclaration, value: unknown): SettingValue {
  const [expected, holds] = settingRule(setting);
  if (value === null && setting.type === 'class-weights') return setting.default;
  if (holds(value) || (value === null && setting.unset)) return value as SettingValue;
  const orNull = setting.unset ? `, or null for ${setting.unset}` : '';
  throw invalidOption(
    `${model}: \`${setting.name}\` must be ${expected}${orNull}, found ${show(value)}.`,
  );
}

/** The models that a candidate averages, or itself alone. */
export function membersOf(candidate: Candidate): (Candidate & { weight: number })[] {
  if (candidate.model !== 'ensemble') return [{ ...candidate, weight: 1 }];
  return (candidate.params.members as MemberSpec[]).map(
    ({ spec: { model, ...params }, weight }) => ({ model, params, weight }),
  );
}

export function ensembleOf(
  members: (Candidate & { weight: number })[],
  temperature = 1,
): Candidate {
  const specs = members.map(({ model, params, weight }) => ({
    spec: { model, ...params },
    weight,
  }));
  return {
    model: 'ensemble',
    params: { members: specs as MemberSpec[], ...(temperature !== 1 && { temperature }) },
  };
}

const isBetween = (value: unknown, min: number, max: number): value is number =>
  typeof value === 'number' && value >= min && value <= max;

function toMember(member: unknown): Candidate & { weight: number } {
  const { spec, weight = 1, ...others } = isRecord(member) ? member : { spec: undefined };
  if (spec === undefined || Object.keys(others).length > 0)
    throw invalidOption(`ensemble: a member must be { spec, weight }, found ${show(member)}.`);
  if (!isBetween(weight, 1e-50, 1e50))
    throw invalidOption(`ensemble: a weight must be a number above 0, found ${show(weight)}.`);
  const [candidate, ...more] = expandSpecs([spec]);
  if (more.length > 0 || candidate.model === 'ensemble')
    throw invalidOption(
      `ensemble: a member must be one model, not a grid or another ensemble. Found ${show(spec)}.`,
    );
  return { ...candidate, weight };
}

function ensembleGrid({ members, temperature = 1, ...others }: Record<string, unknown>): Grid {
  const [unknown] = Object.keys(others);
  if (unknown !== undefined)
    throw invalidOption(
      `ensemble has no setting ${show(unknown)}. Its settings are members, temperature.`,
    );
  if (!Array.isArray(members) || members.length === 0)
    throw invalidOption(
      `ensemble: \`members\` must be a list of one or more { spec, weight }, found ${show(members)}.`,
    );
  if (!isBetween(temperature, 0.1, 10))
    throw invalidOption(
      `ensemble: \`temperature\` must be a number from 0.1 to 10, found ${show(temperature)}.`,
    );
  const { model, params } = ensembleOf(members.map(toMember), temperature);
  return {
    model,
    axes: Object.entries(params).map(([name, value]) => [name, [value]]),
    ranges: [],
  };
}

function toGrid(spec: unknown): Grid {
  const { model, ...settings } = isRecord(spec) ? spec : { model: spec };
  if (typeof model !== 'string') {
    throw invalidOption(
      `Expected a model's name, or { model: name, …settings }, found ${show(spec)}.`,
    );
  }
  if (model === 'ensemble') return ensembleGrid(settings);
  const learner = findLearner(model);
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  const ranged = given.filter(([name, value]) => isRange(findSetting(learner, name), value));
  const ranges = ranged.map(([name, value]): Grid['ranges'][number] => [
    name,
    rangeScale(model, findSetting(learner, name), value),
  ]);
  const axes = given
    .filter((entry) => !ranged.includes(entry))
    .map(([name, value]): Grid['axes'][number] => {
      const setting = findSetting(learner, name);
      const values =
        Array.isArray(value) || ArrayBuffer.isView(value)
          ? Array.from(value as unknown[])
          : [value];
      if (values.length === 0) throw invalidOption(`${model}: the grid of \`${name}\` is empty.`);
      return [name, values.map((each) => checkValue(model, setting, each))];
    });
  return { model: model as ModelName, axes, ranges };
}

function expand({ model, axes, ranges }: Grid, trials: number, random: NumpyRandom): Candidate[] {
  const draws = Array.from({ length: ranges.length > 0 ? trials : 1 }, () =>
    Object.fromEntries(ranges.map(([name, valueAt]) => [name, valueAt(random.uniform())])),
  );
  return axes
    .reduce<Params[]>(
      (all, [name, values]) =>
        all.flatMap((params) => values.map((value) => ({ ...params, [name]: value }))),
      draws,
    )
    .map((params) => ({ model, params }));
}

/** Every combination of each spec's grids and draws. A candidate that is named twice runs once. */
export function expandSpecs(
  specs: readonly unknown[],
  { trials = 20, seed = 0 } = {},
): Candidate[] {
  const grids = specs.map(toGrid);
  const count = grids.reduce(
    (sum, { axes, ranges }) =>
      sum + axes.reduce((size, [, values]) => size * values.length, ranges.length > 0 ? trials : 1),
    0,
  );
  if (count > MAX_CANDIDATES) {
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      `The grids hold ${counted(count, 'candidate')}; the limit is ${counted(MAX_CANDIDATES, 'candidate')}.`,
    );
  }
  const random = new NumpyRandom(seed);
  return [
    ...new Map(
      grids
        .flatMap((grid) => expand(grid, trials, random))
        .map((each) => [JSON.stringify(each), each]),
    ).values(),
  ];
}

export function learnersOf(candidates: readonly Candidate[]): LearnerDeclaration[] {
  return [...new Set(candidates.flatMap(membersOf).map(({ model }) => model))].map(findLearner);
}

/** The task that some candidate is confined to, where no other is confined to the other. */
export function impliedTask(candidates: readonly Candidate[]): Task | undefined {
  const learners = learnersOf(candidates);
  const possible = (['classification', 'regression'] as const).filter((task) =>
    learners.every((learner) => learner[task]),
  );
  return possible.length === 1 ? possible[0] : undefined;
}

function valueText(value: SettingValue): string {
  if (typeof value === 'number')
    return String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
  return isRecord(value) ? JSON.stringify(value) : String(value);
}

/** "trees=10 maxDepth=5", with numbers rounded for reading. */
export function paramsText(params: Params): string {
  return Object.entries(params)
    .map(([name, value]) => `${name}=${valueText(value)}`)
    .join(' ');
}

export function candidateText({ model, params }: Candidate): string {
  if (model === 'ensemble') return `ensemble of ${membersOf({ model, params }).length}`;
  return `${model} ${paramsText(params)}`.trim();
}
