import { hasCode } from '../../base/errors.js';
import { quotes, type ErrorSource } from '../../dql/blame.js';
import { signatureOf, TARGET_SPEC } from '../../dql/signatures.js';
import type { Argument, Call } from '../../dql/tree.js';

/** The part of a call that an error is about: the argument with a bad value or pattern, and otherwise the function. */
export function errorSourceIn(call: Call, error: unknown): ErrorSource {
  const [, ...values] = call.args;
  if (!hasCode(error, 'invalid-value')) {
    const isAboutPattern =
      call.name === 'regexp' &&
      hasCode(error, 'invalid-query', 'syntax') &&
      /pattern|regular expression/i.test(error.message);
    return { node: isAboutPattern ? values[0] : call };
  }
  const isQuoted = (argument: Argument) => argument.kind === 'literal' && quotes(error.message, argument.value);
  const target = signatureOf(call.name)?.indexOf(TARGET_SPEC) ?? -1;
  const variable = values.find(({ kind }) => kind === 'val');
  return { node: values.find(isQuoted) ?? call.args[target] ?? variable ?? values.at(0) ?? call };
}
