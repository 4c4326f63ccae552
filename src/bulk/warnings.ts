/** A file can have thousands of columns, each with a remark of its own. Nobody reads more than this many. */
const MAX_REMARKS = 20;

/** The warnings of one import. Each has a topic, and only the first message on a topic is kept. */
export class ImportWarnings {
  private readonly byTopic = new Map<string, { message: string; noun: string; count: number }>();

  add(topic: string, message: string): void {
    this.count(topic, message, '');
  }

  /** Adds a warning that ends by saying how many of `noun` it holds for, over all the calls on its topic. */
  count(topic: string, message: string, noun: string, count = 1): void {
    const known = this.byTopic.get(topic);
    if (known) known.count += count;
    else if (count > 0) this.byTopic.set(topic, { message, noun, count });
  }

  /** Keeps the last warnings as well as the first, because those that sum up a file come at its end. */
  list(): string[] {
    const all = Array.from(this.byTopic.values(), ({ message, noun, count }) =>
      noun ? `${message} In all: ${count} ${noun}${count === 1 ? '' : 's'}.` : message,
    );
    const hidden = all.length - 2 * MAX_REMARKS;
    return hidden > 1
      ? [...all.slice(0, MAX_REMARKS), `${hidden} more warnings are not shown.`, ...all.slice(-MAX_REMARKS)]
      : all;
  }
}
