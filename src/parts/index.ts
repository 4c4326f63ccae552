// `pocketgraph/parts`: what an app can add to a worker of its own. Every export is a part, and the whole engine has all.

export { trigrams } from '../indexes/trigram/index.js';
export { text } from '../indexes/text/index.js';
export { geo } from '../indexes/geo/index.js';
export { vectors } from '../indexes/vector/index.js';
export { bigfloats } from './bigfloats.js';
export { csv } from './csv.js';
export { json } from './json.js';
export * from './languages.js';
export { passwords } from './passwords.js';
export { rdf } from './rdf.js';
