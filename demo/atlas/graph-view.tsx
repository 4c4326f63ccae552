import type { ResultOf, Uid } from 'pocketgraph';
import { useLiveQuery } from 'pocketgraph/react';
import { plural } from '../format.js';
import { isUid, navigate } from '../route.js';
import { Chips } from '../widgets/chips.js';
import { GraphPicture, type Graph, type GraphNode } from '../widgets/graph-picture.js';
import { findPlace } from './find-place.js';
import { PlaceList } from './place-list.js';
import { instances, neighbours } from './queries/neighbours.js';
import source from './queries/neighbours.ts?raw';
import { g, summary } from './schema.js';
import { useTimedQuery } from './use-timed-query.js';
import { Workspace, type ViewProps } from './workspace.js';

const SUGGESTIONS = ['Danube', 'Andes', 'Japan', 'Manhattan'];
const [PLACE, KIND] = [0, 1];

export function GraphView({ db, place, settings }: ViewProps) {
  const opened = settings.open?.split(',').filter(isUid) ?? place.partOf.map(({ uid }) => uid);
  const expanded = [...new Set([...opened, place.uid])];
  const behind = useTimedQuery(db, neighbours(expanded));
  const { data: kinds } = useLiveQuery(db, instances(expanded), { keepPrevious: true });
  const graph = graphOf(behind.data ?? [], kinds ?? []);
  const listed = g.Place.query({ where: { uid: expanded }, order: [['name', 'asc']], select: summary });
  const { data: places } = useLiveQuery(db, listed, { keepPrevious: true });

  const expand = (uid: Uid) => {
    const isPlace = graph.nodes.find(({ id }) => id === uid)?.colour === PLACE;
    navigate({ place: isPlace ? uid : place.uid, settings: { open: [...new Set([...expanded, uid])].join() } });
  };
  const startAt = (uid: Uid) => navigate({ place: uid, settings: { open: uid } });
  const startFrom = (name: string) => void findPlace(db, name).then((uid) => uid && startAt(uid));

  return (
    <Workspace
      {...{ db, place, behind, source }}
      title="Follow the links"
      derived={{ open: expanded.join() }}
      reveals=".stage"
      controls={
        <>
          <p className="muted">
            Click a <b className="colour-0">place</b> to see its wholes and its main parts, or a{' '}
            <b className="colour-1">kind</b> to see others of that kind.
          </p>
          <Chips label="Start from" options={SUGGESTIONS} onPick={startFrom} />
          <button onClick={() => startAt(place.uid)}>Start again from {place.name}</button>
        </>
      }
      results={
        <>
          <h2 aria-live="polite">
            {plural(graph.nodes.length, 'node')}, {plural(graph.links.length, 'edge')}
          </h2>
          <PlaceList places={places} selected={place.uid} empty="No place is expanded." />
        </>
      }
      stage={<GraphPicture graph={graph} selected={place.uid} onPick={expand} />}
    />
  );
}

function graphOf(
  places: ResultOf<ReturnType<typeof neighbours>>,
  kinds: ResultOf<ReturnType<typeof instances>>,
): Graph {
  const expanded = new Set([...places, ...kinds].map(({ uid }) => uid));
  const nodes = new Map<Uid, GraphNode>();
  const links = new Map<string, Graph['links'][number]>();
  const add = ({ uid, name }: { uid: Uid; name: string }, colour: number) => {
    nodes.set(uid, { id: uid, label: name, colour, expanded: expanded.has(uid) });
    return uid;
  };
  const link = (source: Uid, label: string, target: Uid) => links.set(source + target, { source, target, label });

  for (const place of places) {
    const uid = add(place, PLACE);
    for (const kind of place.kinds) link(uid, 'is a', add(kind, KIND));
    for (const whole of place.partOf) link(uid, 'part of', add(whole, PLACE));
    for (const part of place.parts) link(add(part, PLACE), 'part of', uid);
  }
  for (const kind of kinds) {
    for (const place of kind.places) link(add(place, PLACE), 'is a', add(kind, KIND));
  }
  return { nodes: [...nodes.values()], links: [...links.values()] };
}
