// The two stacks of one undo manager, and which writes share a step.

import { hasCode } from '../../base/errors.js';
import type { UndoOptions, UndoState } from '../../contract/undo.js';
import { UndoStep } from './step.js';

/** A stretch of time between two calls of `group`. Writes that were called in different ones never share a step. */
interface Span {
  readonly isGroup: boolean;
}

export class UndoHistory {
  readonly stacks: Record<'undo' | 'redo', UndoStep[]> = { undo: [], redo: [] };
  private span: Span = { isGroup: false };
  private openGroups = 0;
  /** The latest write, while the step on top of the undo stack can still take in more. */
  private last: { readonly step: UndoStep; readonly span: Span; readonly time: number } | undefined;
  private state: UndoState = { canUndo: false, canRedo: false };

  constructor(
    private readonly options: Required<UndoOptions>,
    private readonly onChange: (state: UndoState) => void,
  ) {}

  /** A group within a group is part of it. */
  changeGroups(by: 1 | -1): void {
    const isGroup = (this.openGroups += by) > 0;
    if (isGroup !== this.span.isGroup) this.span = { isGroup };
  }

  /** To be called when a write is called. Unless it is ignored, it returns what to give its step to once it commits. */
  expect(origin: string | undefined): ((step: UndoStep) => void) | undefined {
    const [{ span }, time] = [this, Date.now()];
    const isIgnored = origin !== undefined && this.options.ignoreOrigins.includes(origin);
    return isIgnored ? undefined : (step) => this.add(step, span, time);
  }

  /** Reverts the top step of one stack, and puts its inverse on the other. */
  async move(from: 'undo' | 'redo', revert: (step: UndoStep) => Promise<UndoStep>): Promise<boolean> {
    const { undo, redo } = this.stacks;
    const [source, target] = from === 'undo' ? [undo, redo] : [redo, undo];
    const step = source.at(-1);
    if (!step) return false;
    this.last = undefined;
    try {
      target.push(await revert(step));
      source.pop();
      return true;
    } catch (error) {
      // A step that is impossible, or too large to sync, would block all those below it. Any other can be tried again.
      if (hasCode(error, 'conflict', 'limit-exceeded')) source.pop();
      throw error;
    } finally {
      this.announce();
    }
  }

  clear(): void {
    this.stacks.undo.length = this.stacks.redo.length = 0;
    this.last = undefined;
    this.announce();
  }

  private add(written: UndoStep, span: Span, time: number): void {
    const { last, options } = this;
    const { undo, redo } = this.stacks;
    if (!written.facts.size) return;
    const joins =
      last?.span === span &&
      (span.isGroup || (time - last.time < options.groupMs && last.step.editsSameFields(written)));
    // A step of its own, since other histories get the same write.
    const step = joins ? last.step : new UndoStep();
    if (joins) undo.pop();
    step.absorb(written);
    this.last = step.facts.size ? { step, span, time } : undefined;
    if (this.last && undo.push(step) > options.limit) undo.shift();
    redo.length = 0;
    this.announce();
  }

  private announce(): void {
    const [canUndo, canRedo] = [this.stacks.undo.length > 0, this.stacks.redo.length > 0];
    if (canUndo !== this.state.canUndo || canRedo !== this.state.canRedo)
      this.onChange((this.state = { canUndo, canRedo }));
  }
}
