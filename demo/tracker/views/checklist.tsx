import type { Uid } from 'pocketgraph';
import { useLiveField } from 'pocketgraph/react';
import { useState, type ComponentProps, type PointerEvent } from 'react';
import { remove, save } from '../actions.js';
import { db } from '../data/database.js';
import type { Issue } from '../data/queries.js';
import { g } from '../data/schema.js';
import { stepOf } from '../keyboard.js';
import { AddForm } from '../widgets/add-form.js';
import { IconButton } from '../widgets/icon.js';
import { TextField } from '../widgets/text-field.js';

/** An item that is being dragged, and the gap that it is over. Gap 0 is above the first item. */
interface Drag {
  from: number;
  gap: number;
}

export function Checklist({ issue: { uid, checklist } }: { issue: Issue }) {
  const [drag, setDrag] = useState<Drag>();
  const doneCount = checklist.filter(({ done }) => done).length;

  const add = (text: string) => save(() => g.Issue.link(uid, 'checklist', { text, issue: uid }));

  // A move names its neighbour and not a number, so the moves of two devices both hold.
  const move = ({ from, gap }: Drag) => {
    if (gap < 0 || gap > checklist.length || gap === from || gap === from + 1) return;
    const before = checklist.at(gap)?.uid ?? null;
    void save(() => g.Issue.update(uid, { checklist: { move: checklist[from].uid, before } }));
  };

  const handleOf = (from: number): ComponentProps<'button'> => ({
    onPointerDown: (event) => {
      event.currentTarget.setPointerCapture(event.pointerId);
      setDrag({ from, gap: from });
    },
    onPointerMove: (event) => drag && setDrag({ from, gap: gapUnder(event) }),
    onPointerUp: (event) => drag && move({ from, gap: gapUnder(event) }),
    onLostPointerCapture: () => setDrag(undefined),
    onKeyDown: (event) => {
      if (!stepOf(event)) return;
      event.preventDefault();
      move({ from, gap: stepOf(event) > 0 ? from + 2 : from - 1 });
    },
  });

  return (
    <section aria-label="Checklist">
      <h2>
        Checklist
        {checklist.length > 0 && <progress aria-label="Items done" value={doneCount} max={checklist.length} />}
      </h2>
      <ol className="checklist" data-drop={drag?.gap === checklist.length}>
        {checklist.map((item, i) => (
          <li key={item.uid} data-dragged={drag?.from === i} data-drop={drag?.gap === i}>
            <Item uid={item.uid} handle={handleOf(i)} />
          </li>
        ))}
      </ol>
      <AddForm label="Add an item" onAdd={add} />
    </section>
  );
}

function Item({ uid, handle }: { uid: Uid; handle: ComponentProps<'button'> }) {
  const text = useLiveField(db, g.Item, uid, 'text');
  const [done = false, setDone] = useLiveField(db, g.Item, uid, 'done');
  const [name] = text;
  return (
    <>
      <input type="checkbox" aria-label={name} checked={done} onChange={({ target }) => setDone(target.checked)} />
      <TextField label="Item" field={text} />
      <IconButton icon="close" label={`Delete ${name}`} onClick={() => remove('Item', g.Item.remove(uid))} />
      <IconButton
        icon="grip"
        className="handle"
        label={`Move ${name}`}
        title="Drag, or press the up and down arrows"
        {...handle}
      />
    </>
  );
}

function gapUnder({ currentTarget, clientY }: PointerEvent): number {
  const boxes = Array.from(currentTarget.closest('ol')?.children ?? [], (item) => item.getBoundingClientRect());
  return boxes.filter(({ top, height }) => top + height / 2 < clientY).length;
}
