// Apps minify our files again. SWC, the minifier of Next.js, can inline a function that has a label into a block with
// the same label, which is a syntax error. So no two labels in a bundle get the same name.

import { parseAst } from 'rolldown/parseAst';

export const uniqueLabels = {
  name: 'unique-labels',
  generateBundle(_, chunks) {
    for (const chunk of Object.values(chunks)) chunk.code = withUniqueLabels(chunk.code);
  },
};

function withUniqueLabels(code) {
  const renamed = [];
  let count = 0;
  const visit = (node, outer) => {
    if (typeof node !== 'object' || node === null) return;
    const names = node.type === 'LabeledStatement' ? new Map(outer).set(node.label.name, `l${count++}`) : outer;
    if (node.label) renamed.push({ ...node.label, name: names.get(node.label.name) });
    for (const child of Object.values(node)) visit(child, names);
  };
  visit(parseAst(code), new Map());
  renamed.sort((a, b) => a.start - b.start);
  const pieces = renamed.map(({ start, name }, i) => code.slice(renamed[i - 1]?.end, start) + name);
  return pieces.join('') + code.slice(renamed.at(-1)?.end);
}
