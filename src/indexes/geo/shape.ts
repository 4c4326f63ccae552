// A whole geometry, made ready for exact tests on the sphere.

import type { Coroutine } from '../../base/coroutine.js';
import { Box } from '../../values/geo/arcs.js';
import type { Geometry } from '../../values/geo/geojson.js';
import { add, chord, norm, unit, type Cap, type Vector3 } from '../../values/geo/sphere.js';
import { Component } from './component.js';
import type { Region } from './covering.js';
import { componentCovers, componentsIntersect, WorkCounter } from './relate.js';

export class Shape implements Region {
  readonly components: readonly Component[];
  /** How many positions it has. */
  readonly size: number;

  constructor(geometry: Geometry) {
    this.components = componentsOf(geometry);
    this.size = this.components.reduce((sum, component) => sum + component.size, 0);
  }

  get bound(): Cap {
    const box = new Box();
    for (const component of this.components) box.includeBox(component.box);
    const sum = add(box.low, box.high);
    // Anything in the box is within half a diagonal of its middle, which lies a little under the surface.
    const reach = chord(box.low, box.high) / 2 + Math.abs(1 - norm(sum) / 2);
    if (reach >= 1) return { centre: { x: 1, y: 0, z: 0 }, radius: Math.PI };
    return { centre: unit(sum), radius: 2 * Math.asin(reach / 2) };
  }

  touches(cap: Cap): boolean {
    return this.components.some((component) => component.touches(cap));
  }

  containsPoint(point: Vector3): boolean {
    return this.components.some((component) => component.containsPoint(point));
  }

  /** The angle to the shape's nearest point; none from inside it. */
  angleTo(point: Vector3): number {
    return this.components.reduce((least, component) => component.angleTo(point, least), Infinity);
  }

  *intersects(other: Shape): Coroutine<boolean> {
    const work = new WorkCounter();
    for (const component of this.components) {
      for (const otherComponent of other.components) {
        if (
          component.box.intersects(otherComponent.box) &&
          (yield* componentsIntersect(component, otherComponent, work))
        )
          return true;
      }
      if (work.shouldYield(other.components.length)) yield;
    }
    return false;
  }

  /** As `covers`, except that, as in Dgraph, a polygon does not contain its equal. */
  *contains(inner: Shape): Coroutine<boolean> {
    return (yield* this.covers(inner)) && !(yield* inner.covers(this));
  }

  /** Whether each point, line and polygon of `inner` lies in some one polygon of this shape. */
  *covers(inner: Shape): Coroutine<boolean> {
    if (this.components[0].kind !== 'polygon') return false;
    const work = new WorkCounter();
    for (const component of inner.components) if (!(yield* this.coversComponent(component, work))) return false;
    return true;
  }

  private *coversComponent(component: Component, work: WorkCounter): Coroutine<boolean> {
    if (component.kind !== 'points') {
      for (const outer of this.components) if (yield* componentCovers(outer, component, work)) return true;
      return false;
    }
    for (const [point] of component.chains) {
      if (!this.containsPoint(point)) return false;
      if (work.shouldYield(this.size)) yield;
    }
    return true;
  }
}

function componentsOf({ type, coordinates }: Geometry): Component[] {
  switch (type) {
    case 'Point':
      return [new Component('points', [[coordinates]])];
    case 'MultiPoint':
      return [
        new Component(
          'points',
          coordinates.map((position) => [position]),
        ),
      ];
    case 'LineString':
      return [new Component('line', [coordinates])];
    case 'MultiLineString':
      return coordinates.map((line) => new Component('line', [line]));
    case 'Polygon':
      return [new Component('polygon', coordinates)];
    case 'MultiPolygon':
      return coordinates.map((rings) => new Component('polygon', rings));
  }
}
