// Opening with a schema in the version that the database already has.

import { hasCode } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { AppSchema } from '../../contract/migration.js';
import type { AlterOptions } from '../../contract/service.js';
import type { Schema } from '../../dql/schema-tree.js';
import { graphOf } from '../../journal/version.js';
import { missingSchema } from '../../mutation/ensure.js';
import { forgottenFields, missingRequired, requirementOf } from '../../mutation/migration/fit.js';
import { refuseRetyping } from '../../sync/refusals.js';
import type { CallTracker } from '../call-tracker.js';
import { runEnsureSchema } from '../jobs/schema-changes.js';
import { refuseMisfits, withRemedy } from './migrate.js';

/**
 * Adds what is missing of the schema, and resolves to warnings about the data. A required field is checked when it is
 * first declared, and then noted in the catalog. So opening stays quick, and a later DQL write cannot lock the app out.
 */
export async function declareSchema(
  calls: CallTracker,
  schema: Schema,
  { required, isVersioned, synced }: Omit<AppSchema, 'schema'>,
  options: AlterOptions | undefined,
): Promise<string[]> {
  const core = calls.checkOpen();
  const { current } = core.journal;
  const missing = missingSchema(graphOf(current, calls.task()), schema);
  if (!synced) refuseRetyping(current.catalog, missing.predicates);
  const gainsField = missing.predicates.some(({ name }) => !current.catalog.predicates.has(name));
  const unchecked = required.filter((field) => !current.catalog.checked.includes(requirementOf(field)));
  const [lacking, forgotten] = await core.read(calls.task(), async (graph) => [
    await missingRequired(graph, unchecked),
    gainsField ? await forgottenFields(graph, schema) : [],
  ]);
  if (isVersioned) refuseMisfits(lacking);

  // What an app no longer requires has to be checked again if it ever does. Other types may be another module's.
  const isOurs = (requirement: string) => schema.types.some(({ name }) => requirement.startsWith(`${name} `));
  const others = current.catalog.checked.filter((requirement) => !isOurs(requirement));
  const checked = [...others, ...required.map(requirementOf)].sort();
  const isStale = !lacking.length && String(checked) !== String([...current.catalog.checked].sort());
  const ensure = (task: Task) => runEnsureSchema(core, task, schema, options, isStale ? checked : undefined);
  try {
    if (missing.predicates.length || missing.types.length) await calls.longWrite(options, ensure);
    else if (isStale) await calls.longWrite(options, ensure).catch(unlessUnwritable);
  } catch (error) {
    throw isVersioned ? withRemedy(error) : error;
  }
  return [...lacking, ...forgotten];
}

/** The note only saves work, so a database that cannot take it still opens. */
function unlessUnwritable(error: unknown): void {
  if (!hasCode(error, 'read-only', 'quota-exceeded', 'storage-failed', 'corrupt')) throw error;
}
