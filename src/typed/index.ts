export { newId } from '../base/new-id.js';
export {
  bigfloat,
  binary,
  bool,
  datetime,
  float,
  geo,
  id,
  int,
  int64,
  many,
  one,
  oneOf,
  password,
  reverse,
  string,
  vector,
} from './fields.js';
export type { Edge, LngLat, Scalar } from './fields.js';
export type { TypedQuery, TypedSchema, TypedWrite } from './protocol.js';
export { schema, type GraphSchema } from './schema.js';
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
