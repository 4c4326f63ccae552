// The app's migrations, as the one function that the engine calls with a session.

import { GraphError, messageOf, withLocation } from '../base/errors.js';
import { didYouMean, nearestName } from '../base/spelling-hints.js';
import type { AlterOptions, Data, MigrationSession, MigrationSteps } from '../contract/service.js';
import type { Schema } from '../dql/schema-tree.js';
import { isTypedQuery, isTypedWrite, type TypedSchema } from '../typed/protocol.js';
import type { Migrator, OpenOptions } from './api.js';
import { checkFunction, checkObject, checkText, wrongArgument } from './arguments.js';
import { MigrationCalls } from './migration-calls.js';
import { mutateMethod, queryMethod } from './requests.js';

interface MigrationSetup extends Pick<OpenOptions, 'migrations' | 'version'> {
  readonly typed: TypedSchema | undefined;
  readonly warn: (warning: string) => void;
  readonly onProgress: AlterOptions['onProgress'];
}

export function migrationSteps(setup: MigrationSetup): MigrationSteps {
  const { migrations = {}, version = 1 } = setup;
  checkObject(migrations, 'migrations', 'an object such as { 2: (m) => m.rename(…) }');
  // Keys that are whole numbers come in ascending order.
  const steps = Object.entries(migrations).map(([key, step]) => {
    if (!/^[1-9]\d*$/.test(key) || +key < 2 || +key > version) {
      const problem = `migrations has a step for version ${key}, but the option version is ${setup.version ?? 'absent'}.`;
      throw new GraphError('invalid-argument', `${problem} Each step leads to a version from 2 up to that one.`);
    }
    checkFunction(step, `migrations[${key}]`);
    return [+key, step] as const;
  });
  return async (session, from) => {
    for (const [number, step] of steps) {
      if (number <= from) continue;
      const calls = new MigrationCalls();
      await calls
        .during(() => step(migratorOver(session, setup, calls)))
        .catch((error: unknown) => failed(number, error));
    }
    await setup.typed?.$migration?.finishJson(accessOver(session));
  };
}

function failed(version: number, cause: unknown): never {
  const place = `The migration to version ${version}`;
  if (cause instanceof GraphError) throw withLocation(cause, place);
  throw new GraphError('migration-failed', `${place} failed, and nothing was changed: ${messageOf(cause)}`, { cause });
}

function accessOver(session: MigrationSession) {
  return {
    query: queryMethod(session),
    mutate: mutateMethod(session),
    changeSchema: session.changeSchema.bind(session),
  };
}

function migratorOver(
  session: MigrationSession,
  { typed, warn, onProgress }: MigrationSetup,
  calls: MigrationCalls,
): Migrator {
  const access = { ...accessOver(session), onProgress };
  const predicateOf = (name: string) => typed?.$migration?.predicateOf(name) ?? name;
  const typedSteps = (call: string) => {
    if (typed?.$migration) return typed.$migration;
    throw new GraphError('invalid-argument', `m.${call} needs a typed schema. With schema text, use m.mutate.`);
  };

  /** A stored name goes before what the app's schema now means by it, which may be another predicate. */
  const storedAs = (name: string, stored: Schema) =>
    [checkText(name, 'The name'), predicateOf(name)]
      .flatMap((own) => {
        const kind = kindIn(stored, own);
        return kind ? [{ kind, name: own }] : [];
      })
      .at(0);

  /** Undefined if the database never had the name, as when it skipped the release that added a field. */
  const find = async (name: string) => {
    const stored = await session.changeSchema({ kind: 'describe' });
    const found = storedAs(name, stored);
    if (found) return found;
    const meant = nearestName(name, namesInPlaceOf(name, stored, typed?.$tree));
    const problem = `There is no ${name} in the database.`;
    if (meant) {
      const advice = `If some databases lack it, ask m.has('${name}') first.`;
      throw new GraphError('invalid-argument', `${problem}${didYouMean(meant)} ${advice}`);
    }
    warn(`${problem} The migration goes on without it.`);
    return undefined;
  };

  /** A typed query or write is built from the app's schema, whose new fields and indexes have to exist for it. */
  let anticipated: Promise<unknown> | undefined;
  const anticipating =
    <Call extends (...args: never[]) => Promise<unknown>>(call: Call) =>
    (...args: Parameters<Call>) =>
      calls.run(
        async () => {
          const [first] = args as unknown[];
          if (Array.isArray(first) || isTypedQuery(first) || isTypedWrite(first))
            await (anticipated ??= session.changeSchema({ kind: 'anticipate' }));
          return call(...args);
        },
        { mayBeCaught: true },
      );
  const changing = (work: () => Promise<unknown>) =>
    calls.run(async () => {
      await work();
      anticipated = undefined;
    });

  return {
    query: anticipating(access.query) as Migrator['query'],
    mutate: anticipating(access.mutate) as Migrator['mutate'],
    has: (name) =>
      calls.run(async () => storedAs(name, await session.changeSchema({ kind: 'describe' })) !== undefined),
    alter: (schema) => changing(() => session.changeSchema({ kind: 'alter', schema: checkText(schema, 'The schema') })),
    rename: (from, to) =>
      changing(async () => {
        const target = predicateOf(checkText(to, 'The new name'));
        const found = await find(from);
        if (found) await session.changeSchema({ kind: `rename-${found.kind}`, from: found.name, to: target });
      }),
    drop: (name) =>
      changing(async () => {
        const found = await find(name);
        if (found) await session.changeSchema({ kind: `drop-${found.kind}`, name: found.name });
      }),
    each: (type, fields, change) =>
      changing(async () => {
        if (!Array.isArray(fields)) throw wrongArgument('The fields', "an array such as ['name']", fields);
        checkFunction(change, 'The change');
        const steps = typedSteps('each');
        for (const name of [type, ...fields.map((field) => `${type}.${field}`)]) {
          if (!steps.declares(checkText(name, 'The type')) && !(await find(name)) && name === type) return;
        }
        await steps.each(access, type, fields, calls.reentrant(change as (row: Data) => unknown));
      }),
    fill: (field, value) => changing(() => typedSteps('fill').fill(access, checkText(field, 'The field'), value)),
  };
}

function kindIn({ predicates, types }: Schema, name: string): 'type' | 'predicate' | undefined {
  if (types.some((type) => type.name === name)) return 'type';
  return predicates.some((predicate) => predicate.name === name) ? 'predicate' : undefined;
}

/** The stored names of the same kind that the app's schema no longer has. A step with an unknown name may mean one. */
function namesInPlaceOf(name: string, stored: Schema, wanted: Schema | undefined): string[] {
  const prefix = name.slice(0, name.indexOf('.') + 1);
  const entries = prefix || !wanted ? stored.predicates : stored.types;
  const names = entries.map((entry) => entry.name);
  return names.filter((other) => other.startsWith(prefix) && !(wanted && kindIn(wanted, other)));
}
