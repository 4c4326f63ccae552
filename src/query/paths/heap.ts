/** A binary heap that gives back the item with the lowest cost first. */
export class Heap<T> {
  private readonly items: T[] = [];
  private readonly costs: number[] = [];

  get size(): number {
    return this.items.length;
  }

  push(item: T, cost: number): void {
    let at = this.items.length;
    for (let parent = (at - 1) >> 1; at > 0 && this.costs[parent] > cost; parent = (at - 1) >> 1) {
      this.place(at, this.items[parent], this.costs[parent]);
      at = parent;
    }
    this.place(at, item, cost);
  }

  /** The heap must not be empty. */
  pop(): T {
    const { items, costs } = this;
    const [top] = items;
    const size = items.length - 1;
    let at = 0;
    for (let child = 1; child < size; child = at * 2 + 1) {
      if (child + 1 < size && costs[child + 1] < costs[child]) child++;
      if (costs[child] >= costs[size]) break;
      this.place(at, items[child], costs[child]);
      at = child;
    }
    this.place(at, items[size], costs[size]);
    items.pop();
    costs.pop();
    return top;
  }

  /** Drops items, costly ones on the whole, until at most `size` are left. */
  truncate(size: number): void {
    if (size < this.size) this.items.length = this.costs.length = size;
  }

  private place(at: number, item: T, cost: number): void {
    this.items[at] = item;
    this.costs[at] = cost;
  }
}
