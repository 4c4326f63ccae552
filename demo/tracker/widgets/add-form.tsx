import { useState, type ComponentProps } from 'react';
import { Icon } from './icon.js';

interface Props extends Pick<ComponentProps<'input'>, 'list'> {
  label: string;
  /** Resolves to whether the text was taken. */
  onAdd: (text: string) => Promise<boolean>;
}

/** One line that adds something on Enter. It is free for the next at once, and a refused text comes back. */
export function AddForm({ label, onAdd, list }: Props) {
  const [text, setText] = useState('');
  const add = async () => {
    setText('');
    if (!(await onAdd(text))) setText((next) => next || text);
  };
  return (
    <form className="add" onSubmit={(event) => (event.preventDefault(), text.trim() && void add())}>
      <Icon name="plus" />
      <input
        aria-label={label}
        placeholder={label}
        list={list}
        value={text}
        onChange={({ target }) => setText(target.value)}
      />
    </form>
  );
}
