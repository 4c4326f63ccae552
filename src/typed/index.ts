export { newId } from '../base/new-id.js';
export { many, one, reverse, through, type Edge, type Through } from './edge-fields.js';
export {
  bigfloat,
  binary,
  blob,
  bool,
  datetime,
  float,
  geo,
  id,
  int,
  int64,
  json,
  oneOf,
  password,
  string,
  vector,
} from './fields.js';
export type { LngLat, Scalar } from './fields.js';
export type { Json } from './json.js';
export type { TypedQuery, TypedSchema, TypedWrite } from './protocol.js';
export { schema, type GraphSchema } from './schema.js';
export type { GraphPath, Subgraph } from './types/graph.js';
export type {
  Insert,
  NodeOf,
  NodeType,
  Order,
  Page,
  Patch,
  Path,
  ResultOf,
  TwoWayPage,
  Where,
} from './types/node-type.js';
