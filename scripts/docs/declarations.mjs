// Reads the package's public declarations, and their comments, from what tsc wrote in dist/.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from '@babel/parser';
import { ROOT } from '../variant.mjs';

const modules = new Map();

function readModule(path) {
  if (!modules.has(path)) {
    const source = readFileSync(path, 'utf8');
    const { program } = parse(source, {
      sourceType: 'module',
      plugins: [['typescript', { dts: true }]],
    });
    modules.set(path, { path, source, statements: program.body });
  }
  return modules.get(path);
}

function importedBy({ path }, { source }) {
  const stem = join(dirname(path), source.value);
  return readModule([`${stem}.d.ts`, join(stem, 'index.d.ts')].find(existsSync));
}

function commentOf({ leadingComments }) {
  const lines = (leadingComments?.at(-1).value ?? '').split('\n');
  const [about, example] = lines
    .map((line) => line.replace(/^\s*\* ?/, ''))
    .join('\n')
    .split('@example');
  return { about: about.replace(/\s+/g, ' ').trim(), example: example?.trim() };
}

const textOf = ({ source }, { start, end }) =>
  source
    .slice(start, end)
    .replace(/\/\*.*?\*\//gs, '')
    .replace(/\s+/g, ' ')
    .replace(/;( }|$)/g, '$1');

/** Follows imports and re-exports. Of overloads, the first has the comment and the last is the widest. */
function findDeclaration(module, name) {
  const own = module.statements.filter((statement) => {
    const node = statement.declaration ?? statement;
    return (node.declarations?.[0] ?? node).id?.name === name;
  });
  if (own.length > 0) {
    const node = own.at(-1).declaration ?? own.at(-1);
    const text = textOf(module, node).replace(/^(declare )?(function|const) /, '');
    return { module, name, node, text, ...commentOf(own[0]) };
  }
  const link = module.statements.find(
    ({ source, specifiers }) =>
      source?.value[0] === '.' && specifiers?.some(({ local }) => local.name === name),
  );
  return link && findDeclaration(importedBy(module, link), name);
}

export function publicDeclarations(module = readModule(join(ROOT, 'dist', 'index.d.ts'))) {
  return module.statements.flatMap((statement) =>
    statement.type === 'ExportAllDeclaration'
      ? publicDeclarations(importedBy(module, statement))
      : statement.specifiers.map(({ local }) => findDeclaration(module, local.name)),
  );
}

export const isFunction = ({ node }) =>
  ['TSDeclareFunction', 'VariableDeclaration'].includes(node.type);
export const isInterface = ({ node }) => node.type === 'TSInterfaceDeclaration';

/** The type that a constant is declared with. */
export const typeOfConstant = ({ module, node }) =>
  findDeclaration(module, node.declarations?.[0].id.typeAnnotation.typeAnnotation.typeName.name);

export function membersOf({ module, node }) {
  return node.body.body.map((member) => ({
    name: member.key.name,
    text: textOf(module, member).replace(/^readonly /, ''),
    ...commentOf(member),
  }));
}

/** What an interface extends: its spelling, and its declaration where that is an interface of ours. */
export function basesOf({ module, node }) {
  return (node.extends ?? []).map((base) => {
    const { name } = base.expression;
    const whole = ['Partial', 'Omit'].includes(name)
      ? base.typeParameters.params[0].typeName.name
      : name;
    const declaration = findDeclaration(module, whole);
    return {
      text: textOf(module, base),
      declaration: declaration && isInterface(declaration) ? declaration : undefined,
    };
  });
}
