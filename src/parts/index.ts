// `pocketgraph/parts`: what an app can add to a worker of its own. Every export is a part, and the whole engine has all.

export type { Part } from '../base/parts.js';
export { trigramsPart as trigrams } from '../indexes/trigram/index.js';
export { textPart as text } from '../indexes/text/index.js';
export { geoPart as geo } from '../indexes/geo/index.js';
export { vectorsPart as vectors } from '../indexes/vector/index.js';
export { analysisPart as analysis } from './analysis.js';
export { backupsPart as backups } from './backups.js';
export { bigfloatsPart as bigfloats } from './bigfloats.js';
export { blobsPart as blobs } from './blobs.js';
export { csvPart as csv } from './csv.js';
export { graphFilesPart as graphFiles } from './graph-files.js';
export { jsonPart as json } from './json.js';
export * from './languages.js';
export { passwordsPart as passwords } from './passwords.js';
export { pathsPart as paths } from './paths.js';
export { rdfPart as rdf } from './rdf.js';
export { syncPart as sync } from './sync.js';
export { undoPart as undo } from './undo.js';
