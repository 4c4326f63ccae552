// Reads the package's declarations as a user's editor does, and reports what each entry exports.

import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseAst } from 'rolldown/parseAst';
import { ENTRIES, specifierOf } from '../../scripts/bundle.mjs';
import { declarationOf } from '../../scripts/declarations.mjs';

const DOC_COMMENT = /^[ \t]*\/\*\*[\s\S]*?\*\/\n/gm;

/** One declaration file. Both maps lead from a name to a function that finds its declaration. */
class Module {
  locals = new Map();
  exports = new Map();

  constructor(file, load) {
    this.text = readFileSync(file, 'utf8');
    this.beside = (specifier) => load(join(dirname(file), specifier.replace(/\.js$/, '.d.ts')));
    for (const statement of parseAst(this.text, { lang: 'dts' }).body) this.read(statement);
  }

  read(statement) {
    const { type, source, specifiers = [] } = statement;
    const find = (name) => () => (source ? this.beside(source.value).exports : this.locals).get(name)();
    if (type === 'ImportDeclaration') {
      for (const { local, imported } of specifiers) this.locals.set(local.name, find(imported.name));
    } else if (type === 'ExportAllDeclaration') {
      for (const [name, finder] of this.beside(source.value).exports) this.exports.set(name, finder);
    } else if (type === 'ExportNamedDeclaration' && !statement.declaration) {
      for (const { local, exported } of specifiers) this.exports.set(exported.name, find(local.name));
    } else this.declare(statement);
  }

  /** Overloads, and a type and a value of one name, make one declaration of several statements. */
  declare(statement) {
    const node = statement.declaration ?? statement;
    const { name } = node.id ?? node.declarations[0].id;
    const documented = this.text.slice(0, statement.start).trimEnd().endsWith('*/');
    const declaration = this.locals.get(name)?.() ?? { name, module: this, nodes: [], documented };
    declaration.nodes.push(node);
    this.locals.set(name, () => declaration);
    if (statement.declaration) this.exports.set(name, () => declaration);
  }
}

/** The declarations that a node's types refer to. */
function* referencesIn(node, module) {
  if (typeof node !== 'object' || node === null) return;
  const name = (node.typeName ?? node.exprName ?? node.superClass ?? node.expression ?? (node.computed && node.key))
    ?.name;
  if (module.locals.has(name)) yield module.locals.get(name)();
  if (node.type === 'TSImportType') yield module.beside(node.source.value).exports.get(node.qualifier.name)();
  for (const child of Object.values(node)) yield* referencesIn(child, module);
}

function print({ nodes, module }) {
  const texts = nodes.map(({ start, end }) => module.text.slice(start, end).replace(DOC_COMMENT, ''));
  return texts.join('\n').replace(/^declare /gm, '');
}

/** `dir` is a folder that `writeDeclarations` has filled. */
export function describeSurface(dir) {
  const modules = new Map();
  const load = (file) => modules.get(file) ?? modules.set(file, new Module(file, load)).get(file);
  const entries = Object.entries(ENTRIES)
    .map(([entry, source]) => [entry, join(dir, declarationOf(source))])
    // An earlier release may have fewer entries.
    .filter(([, file]) => existsSync(file))
    .map(([entry, file]) => [entry, load(file)]);

  const exported = new Set(entries.flatMap(([, { exports }]) => [...exports.values()].map((find) => find())));
  const reached = new Set(exported);
  for (const { nodes, module } of reached) for (const other of referencesIn(nodes, module)) reached.add(other);

  const byName = (declarations) => [...declarations].toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const sections = [
    ...entries.map(([entry, { exports }]) => [specifierOf(entry), [...exports.keys()].toSorted().join('\n')]),
    ['Exported declarations', byName(exported).map(print).join('\n\n')],
    [
      'Not exported, but part of those',
      byName([...reached].filter((one) => !exported.has(one)))
        .map(print)
        .join('\n\n'),
    ],
  ];
  return {
    report: sections.map(([title, body]) => `==== ${title}\n\n${body}\n`).join('\n'),
    entries: entries.map(([entry]) => entry),
    undocumented: [...exported].filter(({ documented }) => !documented).map(({ name }) => name),
    namesOf: (entry) => [...Object.fromEntries(entries)[entry].exports.keys()].toSorted(),
  };
}
