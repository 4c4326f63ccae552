import { useEffect, useId, useRef, useState } from 'react';

export interface Question<Answer> {
  title: string;
  text: string;
  choices: { label: string; details: string[]; answer: Answer; danger?: true }[];
}

/** Resolves to the answer that the visitor chose, or to undefined if they cancelled. */
export type Ask = <Answer>(question: Question<Answer>) => Promise<Answer | undefined>;

interface Pending {
  question: Question<unknown>;
  /** Takes the position of the choice, or undefined to cancel. */
  finish: (position?: number) => void;
}

/** Gives `ask`, and the dialog that has to be rendered for it. */
export function useQuestions() {
  const [pending, setPending] = useState<Pending>();
  const ask: Ask = (question) =>
    new Promise((resolve) => {
      const finish = (position?: number) => {
        setPending(undefined);
        resolve(position === undefined ? undefined : question.choices[position].answer);
      };
      setPending({ question, finish });
    });
  return { ask, dialog: pending && <Dialog {...pending} /> };
}

function Dialog({ question: { title, text, choices }, finish }: Pending) {
  const ref = useRef<HTMLDialogElement>(null);
  const id = useId();
  useEffect(() => {
    ref.current?.showModal();
    // A list that scrolls would take the focus itself.
    ref.current?.querySelector('button')?.focus();
  }, [finish]);
  return (
    <dialog
      ref={ref}
      className="question"
      aria-labelledby={`${id}-title`}
      aria-describedby={`${id}-text`}
      onClose={({ currentTarget: { returnValue } }) => finish(returnValue ? Number(returnValue) : undefined)}
    >
      <form method="dialog">
        <h2 id={`${id}-title`}>{title}</h2>
        <p id={`${id}-text`}>{text}</p>
        <div className="answers scroll">
          {choices.map(({ label, details, danger }, position) => (
            <button key={label} value={position} className={danger && 'danger'}>
              <strong>{label}</strong>
              {details.map((detail, i) => (
                <span key={i} className="muted">
                  {detail}
                </span>
              ))}
            </button>
          ))}
        </div>
        <button value="">Cancel</button>
      </form>
    </dialog>
  );
}
