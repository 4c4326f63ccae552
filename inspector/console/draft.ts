// The console's text. It is kept outside the view, so that it outlasts the view and a reload.

export interface Draft {
  /** What the editor shows. Without it, the editor shows the first example, which follows the schema. */
  text?: string;
  /** What the user last typed, which an example or another view may since have replaced. */
  typed?: string;
  /** While `text` is a tree, the DQL that it was made from. A tree has no place for comments. */
  source?: string;
}

export interface DraftStore {
  get(): Draft;
  update(changes: Draft): void;
  /** Shows a text that the user did not type. Other views call this before they open the console. */
  show(text: string | undefined): void;
}

/** Keeps a draft as JSON, wherever `read` and `write` put it. */
export function draftStore(read: () => string | undefined, write: (json: string) => void): DraftStore {
  const get = () => JSON.parse(read() ?? '{}') as Draft;
  const update = (changes: Draft) => write(JSON.stringify({ ...get(), ...changes }));
  return { get, update, show: (text) => update({ text, source: undefined }) };
}
