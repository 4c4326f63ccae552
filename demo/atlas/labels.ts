import type { ZoomTransform } from 'd3-zoom';
import type { Summary } from './schema.js';
import { lngLatOf, project } from './world.js';

const LETTER_WIDTH = 6.6;
const LINE_HEIGHT = 13;
const PIN_RADIUS = 3;

/** Where a label may stand from its pin, the best first, and how much of its width is then to the left of that. */
const SPOTS = [
  { label: { x: 9, y: 0, textAnchor: 'start' }, before: 0 },
  { label: { x: -9, y: 0, textAnchor: 'end' }, before: 1 },
  { label: { x: 0, y: -13, textAnchor: 'middle' }, before: 0.5 },
  { label: { x: 0, y: 13, textAnchor: 'middle' }, before: 0.5 },
] as const;

interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

const overlap = (a: Box, b: Box) =>
  a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;

/** Puts the places on the screen, and labels the first one and each other whose label would cover nothing. */
export function layOut(
  places: readonly Pick<Summary, 'uid' | 'name' | 'position'>[],
  transform: ZoomTransform,
  screenWidth: number,
) {
  const pins = places.flatMap(({ uid, name, position }) => {
    const spot = lngLatOf(position);
    const [x, y] = spot ? transform.apply(project(spot)) : [];
    return x === undefined || y === undefined ? [] : { uid, name, x, y };
  });
  const taken = pins.map(({ x, y }): Box => ({
    left: x - PIN_RADIUS,
    top: y - PIN_RADIUS,
    width: 2 * PIN_RADIUS,
    height: 2 * PIN_RADIUS,
  }));
  const isFree = (box: Box) =>
    box.left > 0 && box.left + box.width < screenWidth && !taken.some((other) => overlap(box, other));

  return pins.map((pin, i) => {
    const width = pin.name.length * LETTER_WIDTH;
    const options = SPOTS.map(({ label, before }) => ({
      label,
      box: {
        left: pin.x + label.x - before * width,
        top: pin.y + label.y - LINE_HEIGHT / 2,
        width,
        height: LINE_HEIGHT,
      },
    }));
    const chosen = options.find(({ box }) => isFree(box)) ?? (i === 0 ? options[0] : undefined);
    if (chosen) taken.push(chosen.box);
    return { ...pin, label: chosen?.label };
  });
}
