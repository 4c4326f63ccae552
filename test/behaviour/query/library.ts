// A small graph that a reader can hold in mind.

import { databaseOf } from './database.js';

const SCHEMA = `
  title: string @index(exact, term, trigram, fulltext) @lang .
  name: string @index(exact) .
  year: int @index(int) .
  price: float .
  worth: bigfloat .
  added: datetime .
  lent: bool @index(bool) .
  tags: [string] @count .
  cites: [uid] @reverse @count .
  author: uid @reverse .
  pin: password .
  shape: float32vector .
  type Book {
    title
    year
    tags
    cites
    author
  }
  type Person {
    name
    pin
    <~author>
  }`;

const FACTS = `
  <1> <title> "Dune" (source="spine") .
  <1> <title> "Duna"@pt .
  <1> <title> "Öken"@sv .
  <1> <year> "1965" .
  <1> <price> "9.5" .
  <1> <worth> "0.1" .
  <1> <added> "2020-01-01T00:00:00Z" .
  <1> <lent> "true" .
  <1> <tags> "old" .
  <1> <tags> "rare" (by="ana") .
  <1> <shape> "[1, 2]" .
  <1> <cites> <2> (page=12, note="see also") .
  <1> <cites> <3> (page=4) .
  <1> <author> <10> (role="sole") .
  <2> <title> "Emma" .
  <2> <title> "Zebra"@sv .
  <2> <year> "1815" .
  <2> <price> "4" .
  <2> <worth> "0.2" .
  <2> <added> "2021-06-01T00:00:00+02:00" .
  <2> <tags> "old" .
  <2> <shape> "[3, 4]" .
  <2> <cites> <4> (page=1) .
  <2> <author> <11> .
  <3> <title> "Persuasion" .
  <3> <title> "Åker"@sv .
  <3> <year> "1817" .
  <3> <cites> <4> (page=2) .
  <3> <author> <11> .
  <4> <title> "Odyssey" .
  <10> <name> "Frank" .
  <10> <pin> "$2b$04$nBLMNAJjQnoFEQk3RdBBY.Py2o2sXSoE7om2IIS5IgvfQyEWfJh86"^^<xs:password> (set="2020") .
  <10> <year> "1920" .
  <11> <name> "Jane" .
  <1> <dgraph.type> "Book" .
  <2> <dgraph.type> "Book" .
  <3> <dgraph.type> "Book" .
  <10> <dgraph.type> "Person" .
  <11> <dgraph.type> "Person" .`;

/** Dune (1) cites Emma (2) and Persuasion (3), which cite the Odyssey (4). Frank (10), whose pin is "sandworm", and Jane (11) wrote them. */
export function library() {
  return databaseOf(SCHEMA, FACTS);
}
