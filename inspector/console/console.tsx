import type { Database } from '../../src/index.js';
import { useEffect, useMemo, useState, type KeyboardEvent } from 'react';
import { useCatalogue, type Catalogue } from '../storage/use-catalogue.js';
import { Choice } from '../widgets/choice.js';
import { takeLostFocus } from '../widgets/focus.js';
import { Answer } from './answer.js';
import type { DraftStore } from './draft.js';
import { Editor } from './editor.js';
import { backToDql, check, isBlank, isQuery, kindOf, toTree } from './statement.js';
import { useRunner } from './use-runner.js';

const FORMS = ['DQL', 'Tree'] as const;

interface Props {
  db: Database;
  draft: DraftStore;
  /** The texts of the Examples menu, by name. The first is shown while there is no draft. */
  examplesOf: (catalogue: Catalogue) => Map<string, string>;
}

export function ConsoleView(props: Props) {
  const catalogue = useCatalogue(props.db);
  if (!catalogue) return <main aria-busy />;
  return <Panes {...props} catalogue={catalogue} />;
}

function Panes({ db, draft, examplesOf, catalogue }: Props & { catalogue: Catalogue }) {
  const examples = examplesOf(catalogue);
  const [firstExample] = examples.values();
  const [text, setText] = useState(() => draft.get().text ?? firstExample);
  const { outcome, failure, running, run, stop } = useRunner(db);
  const mistake = useMemo(() => check(text), [text]);
  const problem = mistake ?? (failure?.text === text ? failure : undefined);

  const { typed, source } = draft.get();
  if (typed?.trim() && typed !== text) examples.set('What you last typed', typed);

  const type = (next: string) => {
    draft.update({ text: next, typed: next });
    setText(next);
  };
  const convert = (form: (typeof FORMS)[number]) => {
    const next = form === 'Tree' ? toTree(text) : backToDql(text, source);
    draft.update({ text: next, source: form === 'Tree' ? text : undefined });
    setText(next);
  };
  // Only a query runs unasked: anything else would change the data.
  const show = (next: string) => isQuery(next) && !isBlank(next) && void run(next, false);
  const pick = (name: string) => {
    const next = examples.get(name) ?? text;
    draft.show(next === firstExample ? undefined : next);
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
          predicates={catalogue.predicates.map(({ predicate }) => predicate)}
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
