// The TypeScript types and the reference page of the models, as text made from the engine's own
// declarations. `npm run generate` writes them, and a test fails when they are out of date.
import { allLearners, defaultText, settingRule } from '../../dist/model/specs/catalog.js';

const NOTICE = "Written by `npm run generate` from the learners' declarations in native/learners.";

const quoted = (text) => `'${text}'`;
const key = (name) => (/^\w+$/.test(name) ? name : quoted(name));

function typeOf({ type, choices, unset }) {
  const types = {
    integer: ['number'],
    number: ['number'],
    boolean: ['boolean'],
    choice: choices.map(quoted),
    'class-weights': [...choices.map(quoted), 'Readonly<Record<string, number>>'],
    'column-signs': ['Readonly<Record<string, number>>'],
  }[type];
  return [...types, ...(unset ? ['null'] : [])].join(' | ');
}

function types() {
  const learners = allLearners().flatMap(({ name, help, settings }) => [
    `  /** ${help} */`,
    `  ${key(name)}: {`,
    ...settings.flatMap((setting) => [
      `    /** ${setting.help} Default: ${defaultText(setting)}. */`,
      `    ${setting.name}?: ${typeOf(setting)};`,
    ]),
    '  };',
  ]);
  return [`// ${NOTICE}`, '', 'export interface ModelSettings {', ...learners, '}', ''].join('\n');
}

function settingLine(setting) {
  const values = settingRule(setting)[0]
    .replace(/^(a|one of) (number )?/, '')
    .replace('whole number', 'whole,');
  const facts = [
    defaultText(setting),
    setting.type !== 'boolean' && values,
    setting.shared && 'shared',
  ];
  return `- \`${setting.name}\` (${facts.filter(Boolean).join('; ')}): ${setting.help}`;
}

/** A setting is spelt out at the first learner that has it. */
function section({ name, help, classification, regression, settings }, spelt) {
  const tasks =
    classification === regression
      ? ''
      : classification
        ? 'Classification only. '
        : 'Regression only. ';
  const repeated = settings.filter((setting) => spelt.has(settingLine(setting)));
  const sources = [...new Set(repeated.map((setting) => spelt.get(settingLine(setting))))];
  const references = sources.map((source) => {
    const same = repeated.filter((setting) => spelt.get(settingLine(setting)) === source);
    return `- ${same.map((setting) => `\`${setting.name}\``).join(', ')}: see [${source}](#${source}).`;
  });
  const lines = settings.filter((setting) => !repeated.includes(setting)).map(settingLine);
  for (const line of lines) spelt.set(line, name);
  return [`## ${name}`, '', tasks + help, '', ...lines, ...references, ''];
}

function page() {
  const spelt = new Map();
  return [
    '# Model settings',
    '',
    `<!-- ${NOTICE} -->`,
    '',
    'Each setting has its default first, and then its values. `null` asks for a default that is given in words.',
    'A grid over *shared* settings costs little more than its largest candidate.',
    '',
    ...allLearners().flatMap((learner) => section(learner, spelt)),
  ].join('\n');
}

export function modelFiles() {
  return { 'src/model/specs/settings.ts': types(), 'docs/api/settings.md': page() };
}
