import { autocompletion, closeBrackets, completeFromList, ifNotIn } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, syntaxHighlighting } from '@codemirror/language';
import { setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { EditorState, type Extension } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import { useEffect, useEffectEvent, useRef } from 'react';
import { flushSync } from 'react-dom';
import { dql, FUNCTIONS } from './language.js';
import type { Problem } from './statement.js';

interface Props {
  text: string;
  problem: Problem | undefined;
  /** Names to complete, beside those of the functions. */
  predicates: readonly string[];
  onChange: (text: string) => void;
  onRun: () => void;
}

export function Editor({ text, problem, predicates, onChange, onRun }: Props) {
  // In a shadow tree React cannot tell that this is typing. It would render late, and the next key would meet an old `text`.
  const changed = useEffectEvent((next: string) => next !== text && flushSync(() => onChange(next)));
  const run = useEffectEvent(() => (onRun(), true));
  const completions = useEffectEvent(() =>
    ifNotIn(['comment', 'string'], completeFromList([...predicates, ...FUNCTIONS])),
  );
  const { container, view } = useCodeMirror('Query', text, () => [
    lineNumbers(),
    history(),
    bracketMatching(),
    closeBrackets(),
    // Enter starts a new line, unless an arrow key has picked a completion.
    autocompletion({ override: [(context) => completions()(context)], icons: false, selectOnOpen: false }),
    // Tab is left alone, so that the keyboard can leave the editor.
    keymap.of([{ key: 'Mod-Enter', run }, ...defaultKeymap, ...historyKeymap]),
    EditorView.updateListener.of(({ docChanged, state }) => docChanged && changed(state.doc.toString())),
  ]);

  useEffect(() => {
    const state = view.current?.state;
    if (state) view.current?.dispatch(setDiagnostics(state, diagnosticsOf(problem, state)));
  }, [problem]);

  return <div className="editor" ref={container} />;
}

/** Shows JSON of any length: only the lines in sight are drawn. */
export function JsonViewer({ text }: { text: string }) {
  const { container } = useCodeMirror('JSON', text, () => [EditorState.readOnly.of(true)]);
  return <div className="editor" ref={container} />;
}

function useCodeMirror(label: string, text: string, extensions: () => Extension) {
  const container = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  useEffect(() => {
    const common = [
      dql,
      syntaxHighlighting(classHighlighter),
      EditorView.contentAttributes.of({ 'aria-label': label }),
    ];
    const parent = container.current ?? undefined;
    view.current = new EditorView({ parent, doc: text, extensions: [common, EditorView.lineWrapping, extensions()] });
    return () => view.current?.destroy();
  }, []);
  useEffect(() => {
    const doc = view.current?.state.doc;
    if (doc && doc.toString() !== text) view.current?.dispatch({ changes: { from: 0, to: doc.length, insert: text } });
  }, [text]);
  return { container, view };
}

/** What to underline: a whole string, or a whole name with its dots and its `@`. */
const TOKEN = /^(?:"(?:[^"\\]|\\.)*"|<[^\s<>]+>|[@$~]?[\p{L}\p{N}_.]+)/u;

function diagnosticsOf(problem: Problem | undefined, state: EditorState): Diagnostic[] {
  if (problem?.at === undefined) return [];
  const from = Math.max(0, Math.min(problem.at, state.doc.length - 1));
  const [token] = TOKEN.exec(state.sliceDoc(from, state.doc.lineAt(from).to)) ?? [' '];
  const to = Math.min(from + token.length, state.doc.length);
  return [{ from, to, severity: 'error', message: problem.message }];
}
