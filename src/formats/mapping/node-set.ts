import type { NodeRef } from '../../bulk/node-map.js';

/** A set of nodes that takes one byte for each new node, since a file may have millions of those. */
export class NodeSet {
  size = 0;
  private readonly existing = new Set<NodeRef>();
  private created = new Uint8Array(64);

  has(node: NodeRef): boolean {
    return node > 0 ? this.existing.has(node) : this.created[-node] === 1;
  }

  /** Returns false if the node was in the set already. */
  add(node: NodeRef): boolean {
    if (this.has(node)) return false;
    this.size++;
    if (node > 0) return Boolean(this.existing.add(node));
    if (-node >= this.created.length) {
      const grown = new Uint8Array(-node * 2);
      grown.set(this.created);
      this.created = grown;
    }
    this.created[-node] = 1;
    return true;
  }

  /** Returns false if the node was not in the set. */
  delete(node: NodeRef): boolean {
    if (!this.has(node)) return false;
    this.size--;
    if (!this.existing.delete(node)) this.created[-node] = 0;
    return true;
  }
}
