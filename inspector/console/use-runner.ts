import { GraphError } from '../../src/base/errors.js';
import type { Database } from '../../src/index.js';
import { useRef, useState } from 'react';
import { execute, isQuery, problemOf, type Outcome, type Problem } from './statement.js';

interface State {
  outcome?: Outcome;
  failure?: Problem & { text: string };
  running?: true;
}

/** Runs one statement at a time. Starting another stops a query, but a write has to end or be stopped first. */
export function useRunner(db: Database) {
  const [state, setState] = useState<State>({});
  const current = useRef<{ controller: AbortController; writes: boolean }>(undefined);
  const stop = () => current.current?.controller.abort();

  async function run(text: string, explain: boolean): Promise<void> {
    if (current.current?.writes) return;
    stop();
    const own = (current.current = { controller: new AbortController(), writes: !isQuery(text) });
    setState(({ outcome }) => ({ outcome, running: true }));
    const next = await execute(db, text, explain, own.controller.signal).then(
      (outcome): State => ({ outcome }),
      (error): State =>
        error instanceof GraphError && error.code === 'aborted'
          ? { outcome: { summary: own.writes ? 'Stopped. Nothing was changed.' : 'Stopped.' } }
          : { failure: { ...problemOf(error, text), text } },
    );
    if (current.current !== own) return;
    current.current = undefined;
    setState(next);
  }

  return { ...state, run, stop };
}
