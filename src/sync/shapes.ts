// The shapes of changes and values in parsed JSON. A server checks them in requests, and a device in replies.

import {
  anyText,
  dictionaryShape,
  exactly,
  isJsonObject,
  objectShape,
  orAbsent,
  orNull,
  satisfying,
  type ShapeCheck,
} from '../base/shapes.js';
import type {
  ClearChange,
  IncrementChange,
  ListChange,
  MoveChange,
  NodeChange,
  NodeKey,
  SetChange,
  SyncChange,
} from '../contract/sync-data.js';

const flag = orAbsent(exactly(true));
const nodeKey = objectShape<NodeKey>({ type: anyText, key: anyText });
export const valueShape: ShapeCheck = (given) => (isJsonObject(given) ? nodeKey(given) : anyText(given));
const facetType = exactly('string', 'int', 'float', 'bool', 'datetime');
export const facetShape = satisfying(
  'a type and a text',
  (given) => Array.isArray(given) && given.length === 2 && !facetType(given[0]) && !anyText(given[1]),
);
const facets = orAbsent(dictionaryShape(anyText, orNull(facetShape)));

const ofNode = { op: anyText, type: orAbsent(anyText), key: orAbsent(anyText) };
const ofField = { ...ofNode, field: anyText, lang: orAbsent(anyText) };
const saw = orAbsent(anyText);
const nodeChange = objectShape<NodeChange>(ofNode);
const listChange = objectShape<ListChange>({ ...ofField, value: valueShape, facets, isDefault: flag });

const CHANGES: Readonly<Record<SyncChange['op'], ShapeCheck>> = {
  create: nodeChange,
  remove: nodeChange,
  set: objectShape<SetChange>({ ...ofField, value: valueShape, facets, isDefault: flag, saw }),
  clear: objectShape<ClearChange>({ ...ofField, saw }),
  add: listChange,
  delete: listChange,
  increment: objectShape<IncrementChange>({ ...ofField, value: anyText, start: anyText }),
  move: objectShape<MoveChange>({ ...ofField, value: nodeKey, before: orNull(nodeKey), position: orAbsent(anyText) }),
};
const operator = exactly(...Object.keys(CHANGES));

export const changeShape: ShapeCheck = (given) => {
  if (!isJsonObject(given)) return ' must be an object';
  const fault = operator(given.op);
  if (fault) return `.op${fault}`;
  if ((given.type === undefined) !== (given.key === undefined)) return ' must have both type and key, or neither';
  return CHANGES[given.op as SyncChange['op']](given);
};
