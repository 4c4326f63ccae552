// The index of a blob field. It is one run, from the hash of a blob to the nodes that refer to it.

import { GraphError } from '../base/errors.js';
import { BLOB_INDEX, parseBlobRef } from '../contract/blob.js';
import { describeValue } from '../values/convert.js';
import type { Value } from '../values/value.js';
import type { IndexKind } from './contract.js';
import { replaceKeys } from './scalar/kinds.js';

export const blobIndex: IndexKind = {
  name: BLOB_INDEX,
  type: 'string',
  version: 1,
  update({ column: { predicate } }, changes, out) {
    const hashIn = (value: Value) => {
      const ref = parseBlobRef(value.value);
      if (ref) return ref.hash;
      const problem = `${predicate.name} holds blobs. ${describeValue(value)} is not the JSON of { hash, size, type, name }`;
      throw new GraphError('invalid-value', `${problem}. Only a typed write can store a new file.`);
    };
    for (const { uid, before, after } of changes) {
      replaceKeys(out.run<string>(), uid, new Set(before.map(hashIn)), new Set(after.map(hashIn)));
    }
  },
};
