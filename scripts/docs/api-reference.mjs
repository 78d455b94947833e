// The API pages, as text made from the declarations and their comments.
import {
  basesOf,
  isFunction,
  isInterface,
  membersOf,
  publicDeclarations,
  typeOfConstant,
} from './declarations.mjs';

const NOTICE = '<!-- Written by `npm run generate` from the declarations in src. -->';

const isMetric = ({ module }) => /[\\/]metrics[\\/][^\\/]+$/.test(module.path);

function callSection({ name, text, about, example }) {
  if (!example) throw new Error(`${name} is public, and has no @example.`);
  return [`## ${name}`, `\`${text}\``, about, `\`\`\`js\n${example}\n\`\`\``];
}

/** Fields that need no comment share the first line. */
function fieldList(members) {
  const plain = members.filter(({ about }) => !about).map(({ name }) => `\`${name}\``);
  const commented = members
    .filter(({ about }) => about)
    .map(({ name, about }) => `\`${name}\`: ${about}`);
  return [plain.join(', '), ...commented]
    .filter(Boolean)
    .map((line) => `- ${line}`)
    .join('\n');
}

function typeSection(declaration) {
  const bases = basesOf(declaration).map(({ text }) => `\`${text}\``);
  const about = [declaration.about, bases.length > 0 && `Extends ${bases.join(', ')}.`];
  const fields = membersOf(declaration).filter(({ example }) => !example);
  return [`## ${declaration.name}`, about.filter(Boolean).join(' '), fieldList(fields)];
}

function withBases(declarations) {
  const all = declarations.flatMap((each) => [
    each,
    ...withBases(basesOf(each).flatMap(({ declaration }) => declaration ?? [])),
  ]);
  return [...new Map(all.map((each) => [each.name, each])).values()];
}

const page = (title, ...blocks) =>
  `${[`# ${title}`, NOTICE, ...blocks.flat(2).filter(Boolean)].join('\n\n')}\n`;

export function apiPages() {
  const declarations = publicDeclarations();
  const functions = declarations.filter(isFunction);
  const metrics = functions.filter(isMetric);
  const metricTypes = new Map(
    metrics
      .filter(({ node }) => node.declarations)
      .map(typeOfConstant)
      .map((type) => [type.name, type]),
  );
  const types = withBases(declarations.filter(isInterface)).sort((a, b) =>
    a.name < b.name ? -1 : 1,
  );
  const model = types.find(({ name }) => name === 'Model');
  const isOptions = ({ name }) => /(Options|Executor)$/.test(name);
  return {
    'docs/api/functions.md': page(
      'Functions',
      "Each comes from `'foldrace'`. The examples read the [sample tables](../first-lesson.md). See also [options](options.md) and [results](results.md).",
      functions.filter((each) => !isMetric(each)).map(callSection),
    ),
    'docs/api/model.md': page(
      'Model',
      model.about,
      "In the examples, `model` is `await fit('customers.csv', { target: 'churned', model: 'logistic' })`.",
      typeSection(model).at(-1),
      membersOf(model)
        .filter(({ text }) => /^\w+[<(]/.test(text))
        .map(callSection),
    ),
    'docs/api/metrics.md': page(
      'Metrics',
      '[Evaluating](../evaluating.md#metrics) has the rules that they share. Their types are:',
      [...metricTypes.values()]
        .map(({ text, about }) => `- \`${text.replace('type ', '')}\` ${about}`.trim())
        .join('\n'),
      metrics.map(callSection),
    ),
    'docs/api/options.md': page('Options', types.filter(isOptions).map(typeSection)),
    'docs/api/results.md': page(
      'Results',
      types.filter((each) => !isOptions(each) && each !== model).map(typeSection),
    ),
  };
}
