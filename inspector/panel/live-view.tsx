// The live queries that the app has open on the handle, and the plan of the one that is chosen.

import { useEffect, useMemo, useState } from 'react';
import type { HandleInternals } from '../../src/client/handle-internals.js';
import type { LiveQueryReport } from '../../src/client/live.js';
import type { QueryRequest } from '../../src/contract/service.js';
import { printQuery, type Filter } from '../../src/dql.js';
import type { Explanation } from '../../src/index.js';
import { Plan } from '../console/plan.js';
import { formatTime, messageOf, plural, shorten, toJson } from '../format.js';
import { Code } from '../widgets/code.js';
import { usePolled } from './use-polled.js';

const LONGEST_EXCERPT = 160;

interface Props {
  internals: HandleInternals;
  onShowInConsole: (text: string) => void;
}

export function LiveView({ internals, onShowInConsole }: Props) {
  const { value: queries } = usePolled(internals.liveQueries);
  const [chosenId, choose] = useState<number>();
  if (!queries) return <main aria-busy />;
  if (queries.length === 0) return <p className="empty">The app has no live queries on this handle.</p>;
  const chosen = queries.find(({ id }) => id === chosenId) ?? queries[0];
  return (
    <main className="console">
      <div className="pane scroll" role="group" aria-label="Live queries">
        {queries.map((query) => (
          <Entry key={query.id} query={query} isChosen={query === chosen} onChoose={() => choose(query.id)} />
        ))}
      </div>
      <Details key={chosen.id} query={chosen} {...{ internals, onShowInConsole }} />
    </main>
  );
}

function Entry({ query, isChosen, onChoose }: { query: LiveQueryReport; isChosen: boolean; onChoose: () => void }) {
  const { request, subscribers, answers, error } = query;
  const { text, isDql } = useMemo(() => textOf(request), [request]);
  return (
    <button className="entry" aria-pressed={isChosen} onClick={onChoose}>
      <strong>{titleOf(request)}</strong>
      {isDql && <code>{shorten(text.replace(/\s+/g, ' '), LONGEST_EXCERPT)}</code>}
      <span className="muted">
        {plural(subscribers, 'subscriber')} · {plural(answers, 'answer')}
        {request.scope && ` · scoped to ${request.scope.identity}`}
        {error && <span className="failed"> · failed</span>}
      </span>
    </button>
  );
}

function Details({ query, internals, onShowInConsole }: Props & { query: LiveQueryReport }) {
  const { request, answers, error } = query;
  const { text, isDql } = useMemo(() => textOf(request), [request]);
  const [{ explanation, failure }, setExplained] = useState<{ explanation?: Explanation; failure?: string }>({});
  // A plan depends on the data, so it is made again with each new answer.
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    internals.service.explain(request, { signal }).then(
      (explanation) => signal.aborted || setExplained({ explanation }),
      (thrown: unknown) => signal.aborted || setExplained({ failure: messageOf(thrown) }),
    );
    return () => controller.abort();
  }, [answers]);

  const problem = error?.message ?? failure;
  return (
    <section className="pane details" aria-label="Chosen query">
      <div className="toolbar">
        {explanation && <span className="time">{formatTime(explanation.ms)}</span>}
        {/* The console has neither variables nor a scope, so it would run another query. */}
        <button
          className="end"
          disabled={!isDql || !!request.vars || !!request.scope}
          onClick={() => onShowInConsole(text)}
        >
          Open in the console
        </button>
      </div>
      {problem && <p role="alert">{problem}</p>}
      {explanation && <Plan explanation={explanation} />}
      {request.vars && <Code label="Variables" text={toJson(request.vars)} />}
      <Code label="Text of the query" text={text} />
    </section>
  );
}

/** What a typed query is about, such as "Issue, subgraph". A search starts from a function, and has its type as a filter. */
function titleOf({ query, types }: QueryRequest): string {
  if (typeof query === 'string' || query.kind !== 'query' || !types) return 'DQL';
  const names = query.blocks.flatMap(({ type, filter, question }) => question?.kind ?? type ?? typesIn(filter));
  return [...new Set(names)].join(', ') || 'Typed query';
}

function typesIn(filter: Filter | undefined): string[] {
  if (filter?.kind === 'and' || filter?.kind === 'or') return filter.operands.flatMap(typesIn);
  if (filter?.kind !== 'call' || filter.name !== 'type') return [];
  return filter.args.flatMap((argument) => (argument.kind === 'literal' ? argument.value : []));
}

/** DQL cannot spell every typed query, and those are shown as their trees. */
function textOf({ query }: QueryRequest): { text: string; isDql: boolean } {
  try {
    return { text: typeof query === 'string' ? query : printQuery(query), isDql: true };
  } catch {
    return { text: toJson(query, 2), isDql: false };
  }
}
