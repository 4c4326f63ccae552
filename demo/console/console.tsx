import type { Database } from 'pocketgraph';
import { useEffect, useMemo, useRef, useState } from 'react';
import type { DatasetId } from '../route.js';
import { useCatalogue, type Predicate } from '../storage/use-catalogue.js';
import { Choice } from '../widgets/choice.js';
import { Answer } from './answer.js';
import { drafts } from './drafts.js';
import { Editor } from './editor.js';
import { examplesFor } from './examples.js';
import { check, execute, kindOf, problemOf, toDql, toTree, type Outcome, type Problem } from './statement.js';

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

const isQuery = (text: string) => ['query', 'tree'].includes(kindOf(text));

function Panes({ db, dataset, predicates }: Props & { predicates: Predicate[] }) {
  const examples = examplesFor(dataset, predicates);
  const [text, setText] = useState(drafts.get(dataset) ?? [...examples.values()][0]);
  const { outcome, failure, running, run, stop } = useRunner(db);
  const mistake = useMemo(() => check(text), [text]);
  const problem = mistake ?? (failure?.text === text ? failure : undefined);

  const edit = (next: string) => {
    drafts.set(dataset, next);
    setText(next);
  };
  // Only a query runs unasked: anything else would change the data.
  const show = (next: string) => isQuery(next) && void run(next, false);
  const pick = (name: string) => {
    edit(examples.get(name) ?? text);
    show(examples.get(name) ?? text);
  };
  useEffect(() => void show(text), []);

  return (
    <main className="console">
      <section className="pane" aria-label="Editor">
        <div className="toolbar">
          <button className="primary" title="Ctrl+Enter" onClick={() => void run(text, false)}>
            Run
          </button>
          <button disabled={!isQuery(text)} onClick={() => void run(text, true)}>
            Explain
          </button>
          <fieldset disabled={!isQuery(text) || mistake !== undefined || text.trim() === ''}>
            <Choice
              label="Form of the query"
              options={FORMS}
              value={kindOf(text) === 'tree' ? 'Tree' : 'DQL'}
              onChange={(form) => edit(form === 'Tree' ? toTree(text) : toDql(text))}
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
          onChange={edit}
          onRun={() => void run(text, false)}
        />
        {problem && <p role="alert">{problem.message}</p>}
      </section>
      <Answer outcome={outcome} onStop={running ? stop : undefined} />
    </main>
  );
}

/** Runs one statement at a time: starting another stops the one before. */
function useRunner(db: Database) {
  const [state, setState] = useState<{ outcome?: Outcome; failure?: Problem & { text: string }; running?: true }>({});
  const latest = useRef<AbortController>(undefined);
  const stop = () => latest.current?.abort();

  async function run(text: string, explain: boolean): Promise<void> {
    stop();
    const controller = (latest.current = new AbortController());
    setState(({ outcome }) => ({ outcome, running: true }));
    const next = await execute(db, text, explain, controller.signal).then(
      (outcome) => ({ outcome }),
      (error) => ({ failure: { ...problemOf(error, text), text } }),
    );
    if (latest.current === controller) setState(next);
  }

  return { ...state, run, stop };
}
