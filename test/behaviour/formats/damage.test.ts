import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GraphError } from 'pocketgraph';
import { factsOf, fresh } from './tools.js';

const SAMPLES = {
  table: 'Report\n\nid;name;price;born\n1;"Ann ""A""";1.234,5;25.04.1990\n2;Bo;-2;3 May 1985 7:05 pm\n',
  json: '[{"uid":"0x1","a":[1,2.5],"a|k":{"0":true},"e":{"uid":"_:b","e|w":1,"t@fr":"\\u00e9"}},\n{"a":null}]',
  geojson:
    '{"type":"FeatureCollection","features":[{"type":"Feature","id":1,"geometry":{"type":"Point","coordinates":[1,2]}}]}',
  rdf: '<0x1> <a> "1"^^<xs:int> <0x0> (k=2031-04-09) .\n<http://x/b> <e> _:c .\n_:c <t> "é"@fr .\n',
  edges: '# ties\nSource,Target,Type,Weight\na,b,Undirected,1.5\nb,c,Directed,2\n',
  'edge list': "a b {'weight': 3}\nb c {}\nc a {'x': 'y'}\n",
  'node-link':
    '{"directed":false,"nodes":[{"id":"a","data":{"n":1}},{"id":2}],"links":[{"source":"a","target":2,"w":[1]}]}',
  graphml:
    '<graphml><key id="w" attr.type="int"><default>1</default></key><graph><node id="a"><data key="w">2</data></node><edge source="a" target="b"/></graph></graphml>',
  gexf: '<gexf><graph><nodes><node id="a" label="A"><color r="1" g="2" b="3"/></node></nodes><edges><edge source="a" target="a" weight="2"/></edges></graph></gexf>',
  turtle: '@prefix : <http://x/> .\n:a a :B ; :p "é"@fr, 1.5, [ :q (1 2) ] .\n:g { :a :p <b> }\n',
  schema: '[0x0] <a>:string @index(term) @lang .\n# pocketgraph: a: string @index(word) .\ntype T {\n a\n}\n',
};
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(4), fc.constantFrom('', '\0', '\xe9', ...'"\\,;\n\r{}[]<>@|.0-')), {
  minLength: 1,
  maxLength: 3,
});

test.each(Object.entries(SAMPLES))('a damaged %s loads, or is refused with nothing written', async (_, sample) => {
  for (const changes of fc.sample(edits, { seed: 1, numRuns: 40 })) {
    const text = changes.reduce((damaged, [place, length, insert]) => {
      const at = place % damaged.length;
      return damaged.slice(0, at) + insert + damaged.slice(at + length);
    }, sample);
    const db = await fresh();
    const error = await db.import(Buffer.from(text, 'latin1')).then(
      () => undefined,
      (thrown) => thrown,
    );
    if (!error) continue;
    expect(error instanceof GraphError && error.code !== 'internal', `${text}\n${error}`).toBe(true);
    expect(await factsOf(db)).toEqual([]);
  }
});
