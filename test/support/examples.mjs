// Turns the ```ts blocks of a Markdown page into a module that can be run.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseAst } from 'rolldown/parseAst';

/** A result, which may go on over further comment lines until its brackets close. */
const RESULT = /\/\/ => (.*(?:\n[ \t]*\/\/(?! =>).*)*)/g;

/** The paths of the README and the manual's pages in a checkout. */
export function pagesOf(root) {
  const pages = readdirSync(join(root, 'docs')).filter((file) => file.endsWith('.md'));
  return ['README.md', ...pages.map((file) => `docs/${file}`)];
}

export function examplesOf(markdown) {
  return [...markdown.matchAll(/^```ts\n(.*?)^```$/gms)].map(([, code]) => code);
}

/**
 * The same code, exporting `results`: a `{ claim, actual, expected }` for each `// => literal` that it reached.
 * `claims` is how many of those comments there are.
 */
export function withResults(code) {
  const statements = [...statementsIn(parseAst(code, { lang: 'ts' }))];
  const claims = [...code.matchAll(RESULT)];
  const edits = claims.flatMap(({ index, 1: text }, claim) => {
    const statement = statements.find(({ end }) => end <= index && /^\s*(\/\/.*\n\s*)?$/.test(code.slice(end, index)));
    if (!statement) throw new Error(`"// => ${text}" follows neither an expression nor a const.`);
    const { start, end } = statement.expression ?? statement.declarations.at(-1).init;
    return [
      { at: start, text: `$claim(${claim}, ` },
      { at: end, text: `, ${literalAtStartOf(text)})` },
    ];
  });
  const checked = edits
    .toSorted((a, b) => b.at - a.at)
    .reduce((source, { at, text }) => source.slice(0, at) + text + source.slice(at), code);
  const prelude = `export const claims = ${claims.length}, results: unknown[] = [];
const $claim = <T,>(claim: number, actual: T, expected: unknown) =>
  (results.push({ claim, actual: structuredClone(actual), expected }), actual);`;
  return `${prelude}\n${checked}`;
}

function* statementsIn(node) {
  if (typeof node !== 'object' || node === null) return;
  if (node.type === 'ExpressionStatement' || node.type === 'VariableDeclaration') yield node;
  for (const child of Object.values(node)) yield* statementsIn(child);
}

function literalAtStartOf(comment) {
  let literal = '';
  for (const line of comment.split(/\n[ \t]*\/\//)) {
    literal += `${line}\n`;
    try {
      parseAst(`(${literal})`);
      return literal;
    } catch {
      // The literal goes on.
    }
  }
  throw new Error(`"// => ${comment}" is not a JavaScript literal.`);
}
