import type { Database } from 'pocketgraph';
import { useEffect, useMemo, useState, type KeyboardEvent } from 'react';
import type { DatasetId } from '../route.js';
import { useCatalogue, type Predicate } from '../storage/use-catalogue.js';
import { Choice } from '../widgets/choice.js';
import { takeLostFocus } from '../widgets/focus.js';
import { Answer } from './answer.js';
import { drafts } from './drafts.js';
import { Editor } from './editor.js';
import { examplesFor } from './examples.js';
import { backToDql, check, isBlank, isQuery, kindOf, toTree } from './statement.js';
import { useRunner } from './use-runner.js';

const FORMS = ['DQL', 'Tree'] as const;

interface Props {
  db: Database;
  dataset: DatasetId;
}

export function Console({ db, dataset }: Props) {
  const catalogue = useCatalogue(db);
  if (!catalogue) return <main aria-busy />;
  return <Panes db={db} dataset={dataset} predicates={catalogue.predicates} />;
}

function Panes({ db, dataset, predicates }: Props & { predicates: Predicate[] }) {
  const examples = examplesFor(dataset, predicates);
  const [firstExample] = examples.values();
  const [text, setText] = useState(() => drafts.get(dataset).text ?? firstExample);
  const { outcome, failure, running, run, stop } = useRunner(db);
  const mistake = useMemo(() => check(text), [text]);
  const problem = mistake ?? (failure?.text === text ? failure : undefined);

  const { typed, source } = drafts.get(dataset);
  if (typed?.trim() && typed !== text) examples.set('What you last typed', typed);

  const type = (next: string) => {
    drafts.update(dataset, { text: next, typed: next });
    setText(next);
  };
  const convert = (form: (typeof FORMS)[number]) => {
    const next = form === 'Tree' ? toTree(text) : backToDql(text, source);
    drafts.update(dataset, { text: next, source: form === 'Tree' ? text : undefined });
    setText(next);
  };
  // Only a query runs unasked: anything else would change the data.
  const show = (next: string) => isQuery(next) && !isBlank(next) && void run(next, false);
  const pick = (name: string) => {
    const next = examples.get(name) ?? text;
    drafts.set(dataset, next === firstExample ? undefined : next);
    setText(next);
    show(next);
  };
  useEffect(() => void show(text), []);

  return (
    <main className="console" tabIndex={-1} ref={takeLostFocus}>
      <section className="pane" aria-label="Editor" onKeyDownCapture={ignoreHeldRun}>
        <div className="toolbar">
          {/* `detail` counts the clicks of a double click, which must not write twice. */}
          <button className="primary" title="Ctrl+Enter" onClick={({ detail }) => detail < 2 && void run(text, false)}>
            Run
          </button>
          <button disabled={!isQuery(text)} onClick={() => void run(text, true)}>
            Explain
          </button>
          <fieldset disabled={!isQuery(text) || mistake !== undefined || isBlank(text)}>
            <Choice
              label="Form of the query"
              options={FORMS}
              value={kindOf(text) === 'tree' ? 'Tree' : 'DQL'}
              onChange={convert}
            />
          </fieldset>
          <select className="end" aria-label="Examples" value="" onChange={({ target }) => pick(target.value)}>
            <option value="" disabled>
              Examples…
            </option>
            {[...examples.keys()].map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </div>
        <Editor
          {...{ text, problem }}
          predicates={predicates.map(({ predicate }) => predicate)}
          onChange={type}
          onRun={() => void run(text, false)}
        />
        {problem && <p role="alert">{problem.message}</p>}
      </section>
      <Answer outcome={outcome} onStop={running ? stop : undefined} />
    </main>
  );
}

/** A key that is held down repeats, and would run a write each time. */
function ignoreHeldRun(event: KeyboardEvent): void {
  const runs = event.key === 'Enter' && (event.ctrlKey || event.metaKey || event.target instanceof HTMLButtonElement);
  if (runs && event.repeat) event.preventDefault();
}
