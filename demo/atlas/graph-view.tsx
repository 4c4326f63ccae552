import type { ResultOf, Uid } from 'pocketgraph';
import { useLiveQuery } from 'pocketgraph/react';
import { plural } from '../../inspector/format.js';
import { isUid, navigate } from '../route.js';
import { Chips } from '../widgets/chips.js';
import { GraphPicture, type Graph } from '../../inspector/widgets/graph-picture.js';
import { findPlace } from './find-place.js';
import { PlaceList } from './place-list.js';
import { mainPlaces, neighbours } from './queries/neighbours.js';
import source from './queries/neighbours.ts?raw';
import { g, summary } from './schema.js';
import { useTimedQuery } from './use-timed-query.js';
import { Workspace, type ViewProps } from './workspace.js';

const SUGGESTIONS = ['Danube', 'Andes', 'Japan', 'Manhattan'];
const COLOURS = { Place: 0, Kind: 1 };
const LABELS = { 'Place.partOf': 'part of', 'Place.kinds': 'is a' };

export function GraphView({ db, place, settings }: ViewProps) {
  const opened = settings.open?.split(',').filter(isUid) ?? place.partOf.map(({ uid }) => uid);
  const expanded = [...new Set([...opened, place.uid])];
  const { data: leading } = useLiveQuery(db, mainPlaces(expanded), { keepPrevious: true });
  const main = leading
    ? [...leading.places.flatMap(({ parts }) => parts), ...leading.kinds.flatMap(({ places }) => places)]
    : [];
  const behind = useTimedQuery(
    db,
    neighbours(
      expanded,
      main.map(({ uid }) => uid),
    ),
  );
  const graph = graphOf(behind.data);
  const listed = g.Place.query({ where: { uid: expanded }, order: [['name', 'asc']], select: summary });
  const { data: places } = useLiveQuery(db, listed, { keepPrevious: true });

  const expand = (uid: Uid) => {
    const isPlace = graph.nodes.find(({ id }) => id === uid)?.colour === COLOURS.Place;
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

function graphOf(subgraph: ResultOf<ReturnType<typeof neighbours>> | undefined): Graph {
  const { nodes = [], edges = [] } = subgraph ?? {};
  return {
    nodes: nodes.map(({ uid, name, $type, $depth }) => ({
      id: uid,
      label: name,
      colour: COLOURS[$type],
      expanded: $depth === 0,
    })),
    links: edges.map(({ from, to, field }) => ({ source: from, target: to, label: LABELS[field] })),
  };
}
