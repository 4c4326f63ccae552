export {
  bigfloat,
  binary,
  bool,
  datetime,
  float,
  geo,
  int,
  int64,
  many,
  one,
  password,
  reverse,
  string,
  vector,
} from './fields.js';
export type { Edge, LngLat, Scalar } from './fields.js';
export type { TypedQuery, TypedSchema, TypedWrite } from './protocol.js';
export { schema, type GraphSchema } from './schema.js';
export type { Insert, NodeOf, NodeType, Order, Page, Patch, Path, ResultOf, Where } from './types/node-type.js';
