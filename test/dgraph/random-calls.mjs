// Seeded typed calls. A call is a function of a handle's own uids, so that two databases can be given the same one.

export function schemaOf({
  schema,
  string,
  int,
  int64,
  float,
  bigfloat,
  bool,
  datetime,
  binary,
  json,
  geo,
  one,
  many,
  reverse,
  through,
}) {
  return schema({
    Person: {
      name: string('exact', 'trigram', 'term', 'fulltext'),
      email: string().unique(),
      title: string('exact').lang(),
      age: int(),
      level: int().default(1),
      big: int64(),
      score: float(),
      exact: bigfloat(),
      active: bool(),
      born: datetime(),
      bytes: binary(),
      settings: json(),
      place: geo(),
      tags: string('exact').list(),
      marks: int().list(),
      boss: one('Person'),
      reports: reverse('Person', 'boss'),
      friends: many('Person').facets({ km: float(), note: string(), since: datetime() }),
      team: one('Team'),
      circle: through('boss', 'friends'),
      mentions: many(['Person', 'Team']),
    },
    Team: { code: int().unique(), members: reverse('Person', 'team'), fans: many('Person') },
  });
}

const TEXTS = [
  'ada',
  'bob',
  'adam smith',
  'adam smyth',
  'Zoë',
  '',
  '[007]',
  '[1, 2]',
  'val(x) is odd',
  '_STAR_ALL',
  'a"}\\',
  '2031',
  '😀',
];
const DATES = [0, 1e12, 1e12 + 1, 1e12 + 4e6, -1e12].map((time) => new Date(time));
const VALUES = {
  name: TEXTS,
  email: ['a@x', 'b@x', 'c@x', 'd@x', 'e@x', 'f@x', '[007]', 'Transaction has been aborted'],
  age: [-3, 0, 1, 2, 30, 2 ** 40],
  level: [0, 1, 2],
  big: [0n, -5n, 2n ** 60n + 1n],
  score: [0, -0.5, 0.25, 1.5, 1.75, 2, 1e20],
  exact: ['0.1', '-2', '1e30', '1.234567890123456789012345'],
  active: [true, false],
  born: DATES,
  bytes: [new Uint8Array([0, 255]), new Uint8Array([34])],
  settings: [{ a: [1, '"'] }, [7], 'x'],
  place: [
    { lng: 2.35, lat: 48.85 },
    { lng: -70, lat: 1.5 },
  ],
};
const LISTS = { tags: TEXTS, marks: [0, 1, 2, -7] };
const FACETS = { $km: [0, 1, 1.5, 3, 1e20], $note: TEXTS, $since: DATES };
const RANGED = ['name', 'age', 'level', 'big', 'score', 'born', 'exact', 'tags', 'marks'];
const SORTED = [
  'name',
  'email',
  'age',
  'level',
  'score',
  'born',
  'big',
  'exact',
  'active',
  'friends',
  'reports',
  'boss.age',
];
const RANGES = ['lt', 'le', 'gt', 'ge'];

/** `people` and `teams` hold the uids made so far, of which some have been removed since. */
export function randomCalls(g, { int, pick, chance }, { people, teams }) {
  const { Person, Team } = g;
  const some = (most, make) => Array.from({ length: int(most + 1) }, make);
  const merge = (most, make) => Object.assign({}, make(), ...some(most - 1, make));
  const maybe = (probability, make) => (chance(probability) ? make() : {});
  const oneOf = (...makers) => pick(makers)();
  const valueOf = (field) => pick(VALUES[field] ?? LISTS[field]);
  const entry = (values) => ((key) => ({ [key]: pick(values[key]) }))(pick(Object.keys(values)));
  const person = () => pick(people.slice(-14));
  const friend = () => ({
    ...(chance(0.9) ? { uid: person() } : entry(VALUES)),
    ...maybe(0.7, () => merge(2, () => entry(FACETS))),
  });

  const field = () =>
    oneOf(
      ...Array(5).fill(() => entry(VALUES)),
      () => ((list) => ({ [list]: some(3, () => valueOf(list)) }))(pick(['tags', 'marks'])),
      () => ({ title: { [pick(['', 'en', 'sv'])]: pick(TEXTS) } }),
      () => ({ boss: chance(0.8) ? person() : { $upsert: { email: valueOf('email') } } }),
      () => ({ friends: some(3, friend) }),
      () =>
        oneOf(
          () => ({ reports: some(2, person) }),
          () => ({ team: pick(teams) }),
          () => ({ mentions: some(3, () => oneOf(person, () => pick(teams))) }),
        ),
    );
  const change = () =>
    oneOf(
      field,
      field,
      () => ({ [pick([...Object.keys(VALUES), 'tags', 'title', 'boss', 'friends', 'reports'])]: null }),
      () => ({ [pick(['age', 'level', 'score'])]: { increment: pick([1, -2]) } }),
      () =>
        ((list) => ({ [list]: { add: some(2, () => valueOf(list)), remove: some(3, () => valueOf(list)) } }))(
          pick(['tags', 'marks']),
        ),
      () => ({ friends: { add: some(2, friend), remove: some(2, person) } }),
      () =>
        oneOf(
          () => ({ reports: { add: some(1, person), remove: some(2, person) } }),
          () => ({ title: { en: null } }),
        ),
    );

  const compare = (name) =>
    oneOf(
      () => valueOf(name),
      () => ({ [pick([...RANGES, 'ne'])]: valueOf(name) }),
      () => ({ [pick(RANGES)]: valueOf(name) }),
      () => ({ between: [valueOf(name), valueOf(name)] }),
      () => ({ in: some(3, () => valueOf(name)) }),
    );
  const where = (depth = 2) =>
    oneOf(
      ...Array(4).fill(() => ((name) => ({ [name]: compare(name) }))(pick(RANGED))),
      () => ({ [pick([...RANGED, 'email', 'title'])]: { has: chance(0.6) } }),
      () =>
        oneOf(
          () => ({ active: chance(0.5) }),
          () => ({ email: valueOf('email') }),
          () => ({ uid: some(3, person) }),
        ),
      () => ({
        name: pick([
          { match: { text: 'adam smith', edits: 1 } },
          { match: { text: 'bo', edits: 2 } },
          { regexp: /^ada/ },
          { anyofterms: 'adam bob' },
        ]),
      }),
      () =>
        oneOf(
          () => ({ title: { lang: 'en', eq: pick(TEXTS) } }),
          () => ({ place: { near: { lng: 2.35, lat: 48.85, meters: 99 } } }),
        ),
      () => ({ [pick(['friends', 'reports'])]: { count: { [pick([...RANGES, 'eq'])]: int(3) } } }),
      () => ({
        $reachable: {
          from: person(),
          via: pick(['friends', 'boss', ['friends', 'reports']]),
          depth: pick([1, 2, undefined]),
          ...maybe(0.2, () => ({
            from: oneOf(
              () => [person(), person()],
              () => ({ Person: where(0) }),
            ),
          })),
          ...maybe(0.2, () => ({ where: { Person: where(0) } })),
          ...maybe(0.2, () => ({ via: ['Person.team', 'Team.fans'] })),
        },
      }),
      ...(depth
        ? [
            () => ({ [pick(['and', 'or'])]: [where(depth - 1), where(depth - 1)] }),
            () => ({ ...where(depth - 1), ...where(depth - 1) }),
            () => ({ not: where(depth - 1) }),
            () => ({ boss: chance(0.2) ? null : where(depth - 1) }),
            () => ({ [pick(['friends', 'reports'])]: { [pick(['some', 'none', 'every'])]: where(depth - 1) } }),
          ]
        : []),
    );
  const direction = () => pick(['asc', 'desc']);
  const order = () => [...new Set([pick(SORTED), ...some(1, () => pick(SORTED))])].map((key) => [key, direction()]);
  const bounds = () => ({ ...maybe(0.4, () => ({ first: int(4) })), ...maybe(0.3, () => ({ offset: int(3) })) });
  const list = (depth) => ({
    ...maybe(0.6, () => ({ where: where(depth) })),
    ...maybe(0.5, () => ({ order: order() })),
  });
  const total = () =>
    pick([
      { sum: 'age' },
      { avg: 'age' },
      { sum: 'level' },
      { max: 'score' },
      { min: 'name' },
      { max: 'born' },
      { sum: 'score' },
    ]);
  const facetTest = () =>
    ((key) => ({ [key]: { [pick([...RANGES, 'eq', 'ne'])]: pick(FACETS[key]) } }))(pick(Object.keys(FACETS)));
  const select = (depth = 2) => ({
    uid: true,
    ...merge(4, () =>
      oneOf(
        ...Array(3).fill(() => ({ [pick([...Object.keys(VALUES), 'tags', 'marks'])]: true })),
        () => ({ title: { lang: pick(['*', 'en', ['sv', 'en']]) } }),
        () => ({ n: { count: pick(['friends', 'reports']), ...maybe(0.4, () => ({ where: where(0) })) } }),
        () => ({ mentions: { select: { uid: true } } }),
        () => ({ total: { ...total(), over: pick(['friends', 'reports']) } }),
        ...(depth
          ? [
              () => ({ [pick(['boss', 'reports'])]: { select: select(depth - 1) } }),
              () => ({ reports: { ...list(1), ...bounds(), select: select(depth - 1) } }),
              () => ({
                friends: {
                  ...list(1),
                  ...bounds(),
                  ...maybe(0.3, () => ({ order: [[pick(Object.keys(FACETS)), direction()]] })),
                  ...maybe(0.3, () => ({ where: facetTest() })),
                  select: { ...select(depth - 1), [pick(Object.keys(FACETS))]: true },
                },
              }),
            ]
          : []),
      ),
    ),
  });

  const listing = (options) => [Person, 'query', [{ ...list(1), ...bounds(), select: select(0), ...options }]];
  const orderedBy = (entry) =>
    listing({ select: { uid: true, total: entry }, order: [['total', direction()], ...some(1, order).flat()] });
  const edge = () => pick(['friends', 'reports', 'circle']);
  const via = () => pick(['Person.friends', ['Person.boss', 'Person.team'], 'Person.circle']);
  const search = () => ({ [pick(['bm25', 'prefix', 'phrase', 'fuzzy'])]: 'adam', in: 'name' });
  const groups = (options) => [Person, 'aggregate', [{ by: 'age', select: { n: 'count' }, ...options }]];
  const getting = (selected) => [Person, 'get', [person(), { select: { uid: true, ...selected } }]];

  /** Queries that Dgraph may lack the means for. */
  const extension = () =>
    oneOf(
      () => [g, '$subgraph', [{ from: person(), via: via(), depth: pick([1, undefined]) }]],
      () => [g, '$paths', [{ from: person(), to: person(), via: via() }]],
      () => [g, '$analyze', [{ via: via(), measure: pick(['pageRank', 'components']) }]],
      () => [g, '$search', [{ search: { ...search(), in: 'Person.name' } }]],
      () => listing({ search: search(), ...maybe(0.3, () => ({ spread: { via: ['friends'] } })) }),
      () => listing({ search: { nearest: valueOf('place'), in: 'place', k: 2 } }),
      () => listing({ distinct: { by: pick(['age', 'boss', 'boss.age']) } }),
      () => [Person, 'page', [{ ...list(0), first: 3, distinct: { by: 'level' }, select: select(0) }]],
      () => [Person, 'count', [pick([{ search: search() }, { distinct: { by: 'age' } }])]],
      () =>
        listing({
          where: { $reachable: { from: person(), via: via() } },
          select: { uid: true, $depth: chance(0.5) || undefined },
        }),
      () => listing({ where: { circle: { [pick(['some', 'none', 'every'])]: where(0) } } }),
      () => listing({ where: { circle: { count: { ge: 1 } } } }),
      () => listing({ where: { friends: { [pick(['some', 'none', 'every'])]: facetTest() } } }),
      () => listing({ order: [['circle', direction()]] }),
      () => orderedBy({ count: edge(), ...maybe(0.5, () => ({ where: pick([where(0), facetTest()]) })) }),
      () =>
        orderedBy(
          pick([
            { sum: '$km', over: 'friends' },
            { distance: 'place', to: valueOf('place') },
          ]),
        ),
      () => getting({ circle: { ...list(0), select: select(0) } }),
      () => getting({ n: { count: 'circle' }, total: { ...total(), over: edge() } }),
      () => getting({ total: { [pick(['sum', 'max', 'avg'])]: '$km', over: 'friends' } }),
      () => getting({ friends: pick([{ search: search() }, { recurse: true }]) }),
      () => getting({ n: { count: 'friends', search: search() } }),
      () => getting({ $cut: true, friends: { recurse: 2 } }),
      () => getting({ friends: { recurse: 2 }, reports: { recurse: 1 } }),
      () => getting({ found: { highlight: 'name', text: 'adam' } }),
      () => groups({ by: pick(['boss.age', 'tags', 'friends', 'circle', { month: 'born' }]) }),
      () => groups(pick([{ order: [['n', 'desc']] }, { first: 2 }, { offset: 1 }, { search: search() }])),
      () => groups({ by: 'boss', select: { n: 'count', boss: { select: { name: true } } } }),
    );

  const target = () => (chance(0.6) ? person() : where(1));
  const keyed = () => ({ ...merge(2, change), email: valueOf('email') });
  return {
    /** `[type, method, arguments]` */
    write: () =>
      oneOf(
        () => [Person, 'insert', [some(3, () => merge(6, field))]],
        () => [Person, 'insert', [[merge(8, field)]]],
        () => [Person, 'upsert', ['email', some(3, keyed)]],
        () => [Person, 'update', [target(), merge(3, change)]],
        () => [Person, 'update', [target(), merge(3, change)]],
        () => [Person, 'link', [target(), 'friends', some(3, friend)]],
        () => [Person, 'unlink', [target(), pick(['friends', 'boss', 'reports']), some(3, person)]],
        () => [
          Team,
          'upsert',
          ['code', [{ code: int(3), fans: some(3, person), ...maybe(0.4, () => ({ members: some(2, person) })) }]],
        ],
        () => [Person, 'remove', [chance(0.5) ? person() : { and: [where(1), where(1)] }]],
      ),
    extension,
    query: () =>
      oneOf(
        () =>
          oneOf(
            () => [g, '$all', [listing(), [Person, 'count', [{ where: where() }]], groups({ where: where(1) })]],
            () => orderedBy({ ...total(), over: pick(['friends', 'reports']) }),
            () => listing({ order: [['name', direction(), { locale: 'sv' }]] }),
            () => getting({ ...select(0), [pick(['friends', 'boss', 'reports'])]: { recurse: 1 + int(2) } }),
          ),
        () => [Person, 'query', [{ ...list(2), ...bounds(), select: select() }]],
        () => [Person, 'query', [{ ...list(2), ...bounds(), select: select(0) }]],
        () => [Person, 'first', [{ ...list(2), select: select(1) }]],
        () => [Person, 'get', [person(), { select: select() }]],
        () => [Person, 'count', [{ where: where() }]],
        () => [Person, 'page', [{ ...list(1), first: 3 + int(6), select: select(0) }]],
        () => [
          Person,
          'aggregate',
          [
            {
              where: where(1),
              ...maybe(0.6, () => ({
                by: pick([
                  'age',
                  'name',
                  'active',
                  'boss',
                  'born',
                  'score',
                  ['level', 'active'],
                  ['name', 'friends'],
                  ['email', 'name'],
                ]),
              })),
              select: { n: 'count', total: total() },
            },
          ],
        ],
      ),
    /** Between them, these queries read every fact. */
    everything: [
      [Person, 'query', [{}]],
      [
        Person,
        'query',
        [
          {
            select: {
              title: { lang: '*' },
              boss: { select: { uid: true } },
              reports: { select: { uid: true } },
              mentions: { select: { uid: true } },
              friends: { select: { uid: true, $km: true, $note: true, $since: true } },
            },
          },
        ],
      ],
      [
        Team,
        'query',
        [{ select: { uid: true, code: true, members: { select: { uid: true } }, fans: { select: { uid: true } } } }],
      ],
    ],
  };
}
