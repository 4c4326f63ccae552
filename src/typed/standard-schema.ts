// Validators that follow Standard Schema (standardschema.dev), as those of Zod, Valibot and ArkType do.

import { GraphError } from '../base/errors.js';
import { fail } from './input.js';

/** The part of a validator that is used here. */
export interface StandardSchema<Input = unknown, Output = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => Verdict<Output> | Promise<Verdict<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

type Verdict<Output> = { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export function isStandardSchema(input: unknown): boolean {
  return typeof (input as Partial<StandardSchema> | null | undefined)?.['~standard']?.validate === 'function';
}

/** What the validator makes of a field's value. A refusal names the first issue, and has them all as its `cause`. */
export function runValidator(validator: StandardSchema, value: unknown, at: string, field: string): unknown {
  const verdict = validator['~standard'].validate(value);
  if ('then' in verdict) {
    // Nobody waits for it, so its failure must not count as unhandled.
    verdict.catch(() => {});
    return fail(
      at,
      'its validator returned a promise. A validator has to be synchronous, and not throw',
      'invalid-schema',
    );
  }
  if (!verdict.issues) return verdict.value;
  const { message, path = [] } = verdict.issues.at(0) ?? { message: 'Its validator refuses it' };
  const keys = Array.from(path, (step) => (typeof step === 'object' ? step.key : step));
  const place = at + keys.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  const details = { field, value, cause: verdict.issues };
  throw new GraphError('invalid-value', `${place}: ${message.replace(/(?<![.!?])$/, '.')}`, details);
}
