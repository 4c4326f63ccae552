import { GraphError } from '../base/errors.js';

/** The error for what Dgraph cannot do, or would get wrong. It is thrown before anything is sent. */
export function unsupported(what: string, advice: string): GraphError {
  return new GraphError('unsupported', `Dgraph does not support ${what}. ${advice}`);
}
