// A graph in flat arrays, as the measures read it.

/** Long loops pause after this many nodes or arcs, which take well under a millisecond. */
export const STRIDE = 16_384;

/** Nodes are numbered from 0 to `size - 1`. Arc `i` leads from `sources[i]` to `targets[i]`, and arcs may be parallel. */
export interface Arcs {
  readonly size: number;
  readonly sources: Uint32Array;
  readonly targets: Uint32Array;
  readonly weights: Float64Array;
}

/** The arcs of a node are `starts[node]..starts[node + 1]`. */
export interface ArcLists extends Omit<Arcs, 'sources'> {
  readonly starts: Uint32Array;
}

/** Sorts the arcs by source. If `undirected`, each is listed under both of its ends. */
export function listArcs({ size, sources, targets, weights }: Arcs, undirected: boolean): ArcLists {
  const starts = new Uint32Array(size + 1);
  for (let arc = 0; arc < sources.length; arc++) {
    starts[sources[arc] + 1]++;
    if (undirected) starts[targets[arc] + 1]++;
  }
  for (let node = 0; node < size; node++) starts[node + 1] += starts[node];
  const lists = { size, starts, targets: new Uint32Array(starts[size]), weights: new Float64Array(starts[size]) };
  const next = starts.slice();
  const place = (from: number, to: number, weight: number) => {
    lists.targets[next[from]] = to;
    lists.weights[next[from]++] = weight;
  };
  for (let arc = 0; arc < sources.length; arc++) {
    place(sources[arc], targets[arc], weights[arc]);
    if (undirected) place(targets[arc], sources[arc], weights[arc]);
  }
  return lists;
}

/** Each node's own number. */
export function allNodes(size: number): Uint32Array {
  return new Uint32Array(size).map((_, node) => node);
}

/** Replaces each label by the number of its group: 0 for the largest, and among equals the one that starts first. */
export function numberGroups(labels: Uint32Array): Uint32Array {
  const sizes = new Uint32Array(labels.length);
  const groups = Array.from(labels.filter((label) => sizes[label]++ === 0));
  const numbers = new Uint32Array(labels.length);
  groups.sort((a, b) => sizes[b] - sizes[a]).forEach((label, number) => (numbers[label] = number));
  return labels.map((label) => numbers[label]);
}
