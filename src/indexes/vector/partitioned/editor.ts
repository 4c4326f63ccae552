// One write to the clusters. Retraining is local, so no write needs the whole collection: a cluster that has doubled
// and its nearest neighbours are replaced by k-means of their members, and one that has dwindled hands its members on.

import { toUids } from '../../../posting/uids.js';
import { newStamp, type VectorHeader } from '../header.js';
import { kMeans } from '../k-means.js';
import type { QuantizedVector, VectorEdit } from '../method.js';
import { metricOf, numberOption } from '../options.js';
import type { Centroids } from './centroids.js';
import { CENTROIDS, CLUSTERS, codesIn, MEMBERS, type Cluster } from './layout.js';

const MIN_CLUSTER_SIZE = 8;
const DEFAULT_CLUSTER_SIZE = 64;
/** Retraining a cluster alone would leave its old borders where they were. */
const RETRAINED_NEIGHBOURS = 4;

/** What this write does to one cluster. */
interface Delta {
  readonly left: Set<number>;
  readonly joined: QuantizedVector[];
}

export class ClusterEditor {
  private readonly deltas = new Map<number, Delta>();
  private nextId: number;
  /** How many vectors a cluster should have. */
  private readonly target: number;

  constructor(
    private readonly centroids: Centroids,
    private readonly edit: VectorEdit,
  ) {
    const { count, methodState } = edit.header;
    const wanted = numberOption(edit.index, 'numClusters');
    this.nextId = methodState[0] ?? 1;
    this.target = wanted
      ? Math.max(count / wanted, MIN_CLUSTER_SIZE)
      : Math.max(Math.sqrt(count) / 2, DEFAULT_CLUSTER_SIZE);
  }

  async apply(): Promise<Pick<VectorHeader, 'stamp' | 'methodState'>> {
    const { centroids } = this;
    const { added, removed, yieldIfNeeded } = this.edit;
    await this.remove();
    await yieldIfNeeded(removed.length);
    if (centroids.clusters.length) {
      await this.assign(added, 1);
      await this.rebalance();
    } else await this.train(added, 1);
    for (const [id, delta] of this.deltas) await this.write(id, delta);
    centroids.stamp ||= newStamp();
    return { stamp: centroids.stamp, methodState: [this.nextId] };
  }

  private deltaOf(id: number): Delta {
    let delta = this.deltas.get(id);
    if (!delta) this.deltas.set(id, (delta = { left: new Set(), joined: [] }));
    return delta;
  }

  private async remove(): Promise<void> {
    const { index, removed } = this.edit;
    await index.run<number>(CLUSTERS).read(removed, (i, segment, from, to) => {
      for (let posting = from; posting < to; posting++) this.leave(segment.uids[posting], removed[i]);
    });
  }

  private leave(id: number, uid: number): void {
    this.deltaOf(id).left.add(uid);
    this.edit.out.run<number>(MEMBERS).delete(id, uid);
    this.edit.out.run<number>(CLUSTERS).delete(uid, id);
  }

  /** Puts each member in the nearest cluster, and reports `done` for each. */
  private async assign(members: readonly QuantizedVector[], done = 0): Promise<void> {
    const { clusters, points } = this.centroids;
    for (const member of members) {
      this.deltaOf(clusters[points.nearest(member.code)].id).joined.push(member);
      await this.edit.yieldIfNeeded(done);
    }
  }

  private async rebalance(): Promise<void> {
    const touched = this.centroids.clusters.filter(({ id }) => this.deltas.has(id));
    const sizes = await this.edit.index.run<number>(MEMBERS).counts(touched.map(({ id }) => id));
    for (const [i, cluster] of touched.entries()) {
      const delta = this.deltas.get(cluster.id);
      if (!delta) continue; // It was retrained with a neighbour.
      const size = sizes[i] - delta.left.size + delta.joined.length;
      // Copies of one vector cannot be split, so a cluster that was trained large has to double before the next try.
      if (size > 2 * Math.max(this.target, cluster.trainedSize)) await this.retrain(cluster);
      else if (size < Math.min(this.target, cluster.trainedSize) / 4 && this.centroids.clusters.length > 1) {
        await this.assign(await this.dissolve(cluster));
      }
    }
  }

  private async retrain(cluster: Cluster): Promise<void> {
    let members = await this.dissolve(cluster);
    const { clusters, points } = this.centroids;
    points.nearest(cluster.centroid);
    for (const position of points.ranked().slice(0, RETRAINED_NEIGHBOURS)) {
      const neighbour = clusters[position];
      if (neighbour.trainedSize <= 4 * this.target) members = members.concat(await this.dissolve(neighbour));
    }
    await this.train(members);
  }

  /** Removes a cluster, and returns its members. */
  private async dissolve(cluster: Cluster): Promise<QuantizedVector[]> {
    const { index, header, out } = this.edit;
    const { id } = cluster;
    const { left, joined: members } = this.deltaOf(id);
    await index.run<number>(MEMBERS).read([id], (_, segment, from, to) => {
      for (let posting = from; posting < to; posting++) {
        const uid = segment.uids[posting];
        if (left.has(uid)) continue;
        for (const code of codesIn(segment.payload(posting), header.dimensions)) members.push({ uid, code });
        this.leave(id, uid);
      }
    });
    this.deltas.delete(id);
    out.run<number>(CENTROIDS).delete(id, 0);
    this.centroids.replace(this.centroids.clusters.filter((other) => other !== cluster));
    return members;
  }

  /** Adds centroids for members that are in no cluster, and assigns them. */
  private async train(members: readonly QuantizedVector[], done = 0): Promise<void> {
    const { centroids } = this;
    const { index, header, out, yieldIfNeeded } = this.edit;
    const training = { points: centroids.trial, dimensions: header.dimensions, metric: metricOf(index), yieldIfNeeded };
    const codes = members.map((member) => member.code);
    const trained = await kMeans(codes, Math.max(1, Math.round(codes.length / this.target)), training);
    const older = centroids.clusters;
    const fresh = trained.map((centroid) => ({ id: this.nextId++, centroid, trainedSize: 0 }));
    centroids.replace([...older, ...fresh]);
    await this.assign(members, done);
    for (const cluster of fresh) cluster.trainedSize = this.deltaOf(cluster.id).joined.length;
    const used = fresh.filter((cluster) => cluster.trainedSize);
    centroids.replace([...older, ...used]);
    for (const { id, trainedSize, centroid } of used) {
      const payload = out.run<number>(CENTROIDS).set(id, 0);
      payload.varint(trainedSize);
      payload.raw(centroid);
    }
  }

  private async write(id: number, { left, joined }: Delta): Promise<void> {
    const { index, header, out } = this.edit;
    if (header.stamp && index.column.predicate.list) {
      // A node that has another vector in this cluster keeps it.
      const uids = toUids(joined.map(({ uid }) => uid).filter((uid) => !left.has(uid)));
      await index.run<number>(MEMBERS).find(id, uids, (i, segment, posting) => {
        joined.push({ uid: uids[i], code: segment.payload(posting) });
      });
    }
    joined.sort((a, b) => a.uid - b.uid);
    for (let i = 0; i < joined.length;) {
      const { uid } = joined[i];
      out.run<number>(CLUSTERS).set(uid, id);
      const payload = out.run<number>(MEMBERS).set(id, uid);
      while (joined[i]?.uid === uid) payload.raw(joined[i++].code);
    }
    await this.edit.yieldIfNeeded();
  }
}
