// Writes ../atlas.rdf.gz, the N-Quads of the types in demo/atlas/schema.ts.

import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { linkContinents } from './continents.mjs';
import { embed } from './embed.mjs';
import { locate } from './locate.mjs';
import { readPlaces } from './places.mjs';

const places = readPlaces();
const strays = locate(places);
const unlinked = linkContinents(places);
embed(places);

const kinds = [...new Set(places.flatMap((place) => place.kinds))];
const uids = new Map([...places, ...kinds].map((node, i) => [node, `<0x${(i + 1).toString(16)}>`]));
const lines = [];

function state(node, predicate, objects) {
  for (const object of objects) lines.push(`${uids.get(node)} <${predicate}> ${object} .\n`);
}

const round = (_, value) => (typeof value === 'number' ? Number(value.toFixed(3)) : value);
const literals = (...values) =>
  values
    .filter((value) => value !== undefined)
    .map((value) => JSON.stringify(typeof value === 'string' ? value : JSON.stringify(value, round)));
const links = (nodes) => nodes.map((node) => uids.get(node));

for (const place of places) {
  const [name, ...aliases] = place.names;
  state(place, 'dgraph.type', literals('Place'));
  state(place, 'Place.name', literals(name));
  state(place, 'Place.aliases', literals(...aliases));
  state(place, 'Place.description', literals(place.description));
  state(place, 'Place.population', literals(place.population));
  state(place, 'Place.position', literals(place.position && { type: 'Point', coordinates: place.position }));
  state(place, 'Place.border', literals(place.coarseBorder));
  state(place, 'Place.meaning', literals(place.meaning));
  state(place, 'Place.kinds', links(place.kinds));
  state(place, 'Place.partOf', links(place.partOf));
}
for (const kind of kinds) {
  state(kind, 'dgraph.type', literals('Kind'));
  state(kind, 'Kind.name', literals(kind));
}

const file = gzipSync(lines.join(''), { level: 9 });
writeFileSync(new URL('../atlas.rdf.gz', import.meta.url), file);
console.log(`${places.length} places, ${places.filter(({ position }) => position).length} of them on the map.`);
console.log(`Left off it as strays: ${strays.map(({ names }) => names[0]).join(', ')}.`);
console.log(`In no one continent: ${unlinked.map(({ names }) => names[0]).join(', ')}.`);
console.log(`${lines.length} facts in ${file.length} bytes.`);
