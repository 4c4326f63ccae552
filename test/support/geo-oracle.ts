// Geometry by brute force on s2js, which shares no code with the product. It assumes that boundaries never just touch.

import { s2 } from 's2js';

export const RADIUS = 6_371_000;

export const s2Point = ([lng, lat]) => s2.Point.fromLatLng(s2.LatLng.fromDegrees(lat, lng));

function toLoop(ring) {
  const points = ring.slice(1).map(s2Point);
  const distinct = points.filter((point, i) => point.distance(points.at(i - 1)) > 1e-12);
  const loop = new s2.Loop(distinct);
  loop.normalize();
  return loop;
}

class OraclePart {
  constructor(chains, isPolygon) {
    this.lines = chains.map((chain) => new s2.Polyline(chain.map(s2Point)));
    this.loops = isPolygon ? chains.map(toLoop) : [];
    this.starts = chains.map((chain) => s2Point(chain[0]));
  }

  holds(point) {
    const around = this.loops.filter((loop) => loop.bound.containsPoint(point) && loop.bruteForceContainsPoint(point));
    return around.length % 2 === 1;
  }

  crosses(other) {
    const lines = (part) => part.lines.filter((line) => line.points.length > 1);
    return lines(this).some((a) => lines(other).some((b) => a.intersects(b)));
  }

  metresTo(point) {
    if (this.holds(point)) return 0;
    const closest = this.lines.map((line) => (line.points.length > 1 ? line.project(point)[0] : line.points[0]));
    return Math.min(...closest.map((other) => other.distance(point))) * RADIUS;
  }

  meets(other) {
    return this.starts.some((p) => other.holds(p)) || other.starts.some((p) => this.holds(p)) || this.crosses(other);
  }

  covers(other) {
    return other.starts.every((p) => this.holds(p)) && !this.starts.some((p) => other.holds(p)) && !this.crosses(other);
  }
}

export class Oracle {
  constructor({ type, coordinates }) {
    const members = type.startsWith('Multi') ? coordinates : [coordinates];
    const chainsOf = (member) => (type.endsWith('Point') ? [[member]] : type.endsWith('String') ? [member] : member);
    this.parts = members.map((member) => new OraclePart(chainsOf(member), type.endsWith('Polygon')));
  }

  holds(position) {
    const point = s2Point(position);
    return this.parts.some((part) => part.holds(point));
  }

  metresTo(position) {
    return Math.min(...this.parts.map((part) => part.metresTo(s2Point(position))));
  }

  meets(other) {
    return this.parts.some((a) => other.parts.some((b) => a.meets(b)));
  }

  covers(other) {
    return other.parts.every((inner) => this.parts.some((outer) => outer.covers(inner)));
  }
}

/** A test of whether an oracle's shape meets a box, whose parallels it follows in short steps. */
export function boxTest([west, south, east, north]) {
  const width = (east - west + 720) % 360;
  const steps = Array.from({ length: 65 }, (_, i) => i / 64);
  const parallel = (lat) => steps.map((step) => [west + width * step, lat]);
  const outline = [...parallel(south), ...parallel(north).reverse(), [west, south]];
  const border = new Oracle({ type: 'LineString', coordinates: outline });
  const inside = (point) => {
    const { lat, lng } = s2.LatLng.fromPoint(point);
    const degrees = 180 / Math.PI;
    return lat * degrees >= south && lat * degrees <= north && (lng * degrees - west + 720) % 360 <= width;
  };
  return (shape) => shape.parts.some((part) => part.starts.some(inside)) || shape.meets(border);
}
