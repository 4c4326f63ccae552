// A controlled input has to show each key in the same event, and storage answers later. So what was set is shown as a draft,
// until it is saved and the live value has caught up with it. Meanwhile no older value can come back and replace it.
// A validator may store other text than was typed, as by trimming it. The draft then stays for as long as its input has the
// focus, or the space between two words would vanish before the second is begun.

import { useMemo, useSyncExternalStore } from 'react';
import type { GraphError } from '../base/errors.js';
import type { Database } from '../client/api.js';
import type { Data, Uid } from '../contract/service.js';
import type { TypedQuery, TypedWrite } from '../typed/protocol.js';
import type { NodeOf } from '../typed/types/node-type.js';
import { useLiveQuery, type LiveQuery } from './query.js';
import { watch, type Absent } from './subscription.js';
import { focusedInput, mergeText, useCommitEffect, useKeptCaret } from './text-edit.js';

/** A field's value, the function that sets it, and how loading and saving stand. */
export type LiveField<Value> = [
  /** Undefined while loading, and if there is no such node. */
  value: Value | undefined,
  set: (value: Value) => void,
  state: Pick<LiveQuery<unknown>, 'status' | 'error'> & { readonly isSaving: boolean },
];

type Store = Pick<Database, 'live' | 'mutate' | 'transaction'>;

interface UntypedNodeType {
  get(uid: Uid, options: object): TypedQuery<Data | null>;
  update(uid: Uid, patch: object): TypedWrite;
}

interface FieldTarget {
  readonly db: Store;
  readonly field: string;
  readonly query: TypedQuery<Data | null>;
  readonly update: (value: unknown) => TypedWrite;
}

interface FieldDraft {
  readonly value: unknown;
  /** Set if the last save failed. */
  readonly error?: GraphError;
  /** Set if the draft is saved, but as this other text. With neither, a save is under way. */
  readonly storedAs?: string;
}

/**
 * One value of one node, for a controlled input. What is set shows at once, and is then saved.
 * @example const [title, setTitle] = useLiveField(db, g.Issue, uid, 'title');
 */
export function useLiveField<Type extends object, Field extends Exclude<keyof NodeOf<Type>, 'uid'> & string>(
  db: Store | Absent,
  type: Type,
  uid: Uid | Absent,
  field: Field,
): LiveField<NodeOf<Type>[Field]> {
  const editor = useMemo(() => {
    if (!db || !uid) return new FieldEditor(undefined);
    const nodes = type as UntypedNodeType;
    const query = nodes.get(uid, { select: { [field]: true } });
    return new FieldEditor({ db, field, query, update: (value) => nodes.update(uid, { [field]: value }) });
  }, [db, type, uid, field]);
  const { status, data, error } = useLiveQuery(db, editor.target?.query);
  const draft = useSyncExternalStore(editor.subscribe, editor.read, editor.read);
  const stored = data?.[field];
  const isCurrent = draft && (draft.storedAs === undefined || draft.storedAs === stored);
  const value = isCurrent ? draft.value : stored;
  useCommitEffect(() => void (editor.shown = value));
  useKeptCaret(value);
  const state = { status, error: draft?.error ?? error, isSaving: isBeingSaved(draft) };
  return [value as NodeOf<Type>[Field], editor.set, state];
}

function isBeingSaved(draft: FieldDraft | undefined): boolean {
  return draft !== undefined && !draft.error && draft.storedAs === undefined;
}

/** Saves one value at a time, and of those set meanwhile only the last. It goes on after its component has gone. */
class FieldEditor {
  /** The value on the screen. */
  shown: unknown;
  #draft: FieldDraft | undefined;
  /** The stored value that the draft was made from. */
  #base: unknown;
  #isUnsent = false;
  /** Whether the draft is the text of the focused input. Only such text is merged with another writer's. */
  #isTyped = false;
  /** The typed text that was saved last, if a validator stored another in its place. */
  #rewritten: { value: string; storedAs: string } | undefined;
  #notify = () => {};

  constructor(readonly target: FieldTarget | undefined) {}

  readonly read = () => this.#draft;

  readonly subscribe = (notify: () => void) => {
    this.#notify = notify;
    return () => void (this.#notify = () => {});
  };

  readonly set = (value: unknown): void => {
    const draft = this.#draft;
    if (!this.target) return;
    if (!draft || draft.storedAs !== undefined) this.#base = this.shown;
    this.#isTyped = typeof value === 'string' && focusedInput()?.value === value;
    this.#isUnsent = true;
    this.#show({ value });
    if (!isBeingSaved(draft)) void this.#save(this.target);
  };

  #show(draft: FieldDraft | undefined): void {
    this.#draft = draft;
    this.#notify();
  }

  async #save(target: FieldTarget): Promise<void> {
    let error: GraphError | undefined;
    while (this.#isUnsent) {
      this.#isUnsent = false;
      error = await this.#send(target).then(
        () => undefined,
        (cause: GraphError) => cause,
      );
      if (!this.#isUnsent && !error) await caughtUp(target);
    }
    this.#show(error ? { value: this.#draft?.value, error } : this.#keptWhileFocused());
  }

  #keptWhileFocused(): FieldDraft | undefined {
    const [draft, input] = [this.#rewritten, focusedInput()];
    if (!draft || input?.value !== draft.value) return undefined;
    input.addEventListener('blur', () => this.#draft === draft && this.#show(undefined), { once: true });
    return draft;
  }

  async #send({ db, field, query, update }: FieldTarget): Promise<void> {
    const value = this.#draft?.value;
    if (!this.#isTyped) {
      await db.mutate(update(value));
      this.#base = value;
      this.#rewritten = undefined;
      return;
    }
    const [saved, storedAs] = await db.transaction(async (tx) => {
      const read = async () => textOf((await tx.query(query))?.[field]);
      const merged = mergeText(textOf(this.#base), textOf(value), this.#asTyped(await read()));
      await tx.mutate(update(merged));
      return [merged, await read()];
    });
    this.#base = saved;
    this.#rewritten = saved === storedAs ? undefined : { value: saved, storedAs };
    if (saved !== value && this.#isTyped)
      this.#show({ value: mergeText(textOf(value), textOf(this.#draft?.value), saved) });
  }

  /** The stored text without the validator's change, which must not be merged as if it were another writer's. */
  #asTyped(stored: string): string {
    const last = this.#rewritten;
    return last && last.value === this.#base ? mergeText(last.storedAs, stored, last.value) : stored;
  }
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : '';
}

/** A new subscription's first answer shows every earlier write, and the equal ones have had it by then. */
async function caughtUp({ db, query }: FieldTarget): Promise<void> {
  let stop = () => {};
  await new Promise((resolve) => (stop = watch(db, query, {}, resolve)));
  stop();
}
