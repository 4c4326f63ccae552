// Random valid query trees, whose names and values try to break out of their place in the text.

import fc from 'fast-check';

const PIECES = [
  ...'"\\/<>{}()[]#@~$:,.^*- \n\r\t\0é人😀\ud800',
  ...'as and or not dot count val len math expand min schema query fragment first orderasc _all_ __all__'.split(' '),
  ...'filter ... __proto__ constructor \\u0041 a B 7 distance checkpwd type func'.split(' '),
];
const string = fc.array(fc.constantFrom(...PIECES), { maxLength: 3 }).map((pieces) => pieces.join(''));
const name = string.filter((text) => text !== '' && text !== '~');
const variable = name.filter((text) => !/^\d+$/.test(text));
const uid = fc.bigInt(0n, 2n ** 64n - 1n).map((n) => `0x${n.toString(16)}`);
const tag = fc.constantFrom('en', 'pt-BR', '.');
const langs = fc.constantFrom(['en'], ['*'], ['fr', 'de', '.']);
const yes = fc.constant(true);
const float = fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n || 0);
const some = (item, minLength = 1) => fc.array(item, { minLength, maxLength: 3 });
const one = (item) => item.map((value) => [value]);

const node = (required, optional = {}) =>
  fc.record({ ...required, ...optional }, { requiredKeys: Object.keys(required), noNullPrototype: true });
const kind = (which, required = {}, optional = {}) => node({ kind: fc.constant(which), ...required }, optional);
const call = (names, args, optional = {}) =>
  kind('call', { name: fc.constantFrom(...names.split(' ')), args: fc.tuple(...args) }, optional);

const predicate = kind('predicate', { predicate: name }, { reverse: yes, lang: tag });
const literal = kind('literal', { value: string });
const val = kind('val', { variable });
const oneNode = fc.oneof(kind('uids', { uids: one(uid) }), kind('uids', { variables: one(variable) }));
const options = { options: some(fc.tuple(name, string)).map(Object.fromEntries) };
const pattern = string.map((text) => text.replaceAll('\\', '\\\\'));
const weighted = kind('weighted', {
  predicates: some(node({ predicate: name }, { lang: tag, weight: float.filter((n) => n > 0) })),
});

const func = fc.oneof(
  call('eq', [predicate, fc.oneof(literal, val, kind('list', { values: some(string, 0) }))], options),
  call('lt ge', [
    fc.oneof(val, kind('len', { variable }), kind('count', { predicate: name }, { reverse: yes })),
    literal,
  ]),
  call('between near match', [predicate, literal, literal]),
  call('has', [predicate]),
  call('type', [literal]),
  call('uid', [kind('uids', {}, { uids: some(uid), variables: some(variable) })], options),
  call('fuse', [kind('uids', { variables: some(variable) })], options),
  call('uid_in', [predicate, fc.oneof(oneNode, kind('uids', {}, { uids: some(uid) }))], options),
  call('regexp', [predicate, kind('regexp', { pattern }, { ignoreCase: yes })]),
  call('bm25 phrase', [fc.oneof(predicate, weighted), literal], options),
  call('nearest similar_to', [predicate, literal, fc.oneof(oneNode, val)], options),
);

const deeper = (leaf, grow) =>
  fc.letrec((tie) => ({ self: fc.oneof({ maxDepth: 3 }, leaf, ...grow(tie('self'))) })).self;
const filterOver = (leaf) =>
  deeper(leaf, (self) => [
    kind('not', { operand: self }),
    kind('and', { operands: some(self, 2) }),
    kind('or', { operands: some(self, 2) }),
  ]);
const filter = filterOver(func);
const facetFilter = filterOver(call('eq le anyofterms', [kind('predicate', { predicate: name }), literal]));

const operation = (names, ...operands) =>
  kind('operation', { name: fc.constantFrom(...names.split(' ')), operands: fc.tuple(...operands) });
const expression = deeper(
  fc.oneof(
    kind('variable', { variable }),
    kind('int', { value: fc.constantFrom('2', '-3', '-9223372036854775808') }),
    kind('float', { value: fc.constantFrom('2.0', '-2.50') }),
    kind('vector', { value: fc.constantFrom('[1, -2]', '[]') }),
  ),
  (self) => [
    operation('+ - * / % dot < >= == pow min', self, self),
    operation('- exp since', self),
    operation('cond', self, self, self),
  ],
);

const named = { alias: name, as: variable };
const order = one(
  fc.oneof(kind('predicate', { predicate: name }, { lang: tag, descending: yes }), kind('val', { variable })),
);
const page = { filter, first: fc.maxSafeInteger(), offset: fc.integer(), after: uid };
const shaping = { cascade: fc.oneof(yes, some(name)), normalize: yes };
const grouping = {
  groupBy: some(node({ predicate: name }, { reverse: yes, langs, alias: name })),
  fields: some(
    fc.oneof(
      kind('countUid', {}, named),
      kind('aggregate', { name: fc.constant('avg'), of: kind('predicate', { predicate: name }, { langs }) }, named),
    ),
  ),
};
const source = { ...named, reverse: yes, facetFilter };
const facets = fc.oneof(yes, one(node({ key: name }, { ...named, order: fc.constantFrom('asc', 'desc') })));
const computed = fc.oneof(
  kind('aggregate', { name: fc.constantFrom('min', 'sum'), of: val }, named),
  kind('math', { alias: name, expression }, { as: variable }),
);
const flatField = fc.oneof(
  computed,
  kind('uid', {}, named),
  kind('val', { variable }, named),
  kind('predicate', { predicate: name }, { ...source, langs, facets }),
  kind('count', { predicate: name }, { ...source, ...page, order, langs }),
  call('checkpwd highlight', [predicate, literal], { ...named, ...options }),
);
const field = deeper(flatField, (self) => [
  kind('predicate', { predicate: name }, { ...source, ...page, ...shaping, order, fields: some(self) }),
  kind('predicate', { predicate: name, ...grouping }, source),
  kind('expand', {}, { types: some(name), filter: filterOver(call('type', [literal])), fields: some(self) }),
  kind('expand', { variable }),
]);

const path = node({ from: oneNode, to: oneNode }, { numPaths: fc.nat(), depth: fc.nat(), minWeight: float });
const block = fc.oneof(
  node({ name, func }, { as: variable, ...page, ...shaping, order, ignoreReflex: yes, fields: some(field) }),
  node({ name, func, recurse: node({}, { depth: fc.nat(), loop: yes }) }, { fields: some(flatField) }),
  node({ name, func, ...grouping }),
  node({ name }, { fields: some(computed) }),
  node({ name: fc.constant('shortest'), shortest: path }, { as: variable, fields: some(flatField) }),
);

export const randomQuery = fc.oneof(
  { weight: 9, arbitrary: kind('query', { blocks: fc.uniqueArray(block, { maxLength: 2, selector: (b) => b.name }) }) },
  { weight: 1, arbitrary: kind('schema', {}, { predicates: some(name), fields: some(name) }) },
);
