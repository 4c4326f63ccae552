// Finds room for labels, so that none covers a mark or another label.

const LINE_HEIGHT = 14;
const GAP = 3;

export interface Mark {
  x: number;
  y: number;
  /** The label stands beside a mark that has a radius, and on top of one that has none. */
  radius: number;
  text: string;
  /** As in the style sheet, such as `bold 12px`. */
  font: string;
}

/** The middle of a label, from its mark. */
export interface Offset {
  x: number;
  y: number;
}

type Box = [left: number, top: number, right: number, bottom: number];

const boxAt = (x: number, y: number, w: number, h: number): Box => [x - w / 2, y - h / 2, x + w / 2, y + h / 2];
const overlap = (a: Box, b: Box) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/** It is made at first use, so that a server can import this module. */
let ruler: CanvasRenderingContext2D | null = null;

function widthOf({ text, font }: Mark): number {
  ruler ??= document.createElement('canvas').getContext('2d');
  if (!ruler) return 0;
  ruler.font = `${font} system-ui, sans-serif`;
  return ruler.measureText(text).width + GAP;
}

/** Where a label of this width may stand, the best first: beside its mark, below or above it, then at a corner. */
function offsetsAround({ radius }: Mark, width: number): Offset[] {
  if (radius === 0) return [{ x: 0, y: 0 }];
  const [side, level, corner] = [radius + GAP + width / 2, radius + 1 + LINE_HEIGHT / 2, width / 2 - radius];
  return [
    { x: side, y: 0 },
    { x: -side, y: 0 },
    ...[0, corner, -corner].flatMap((x) => [level, -level].map((y) => ({ x, y }))),
  ];
}

/**
 * Takes marks on a screen of this size, the most important first. Gives each one's offset, or `undefined` where there
 * is no room. The first mark is labelled even if that covers another.
 */
export function placeLabels(marks: readonly Mark[], width: number, height: number): (Offset | undefined)[] {
  const isOnScreen = ([left, top, right, bottom]: Box) => left >= 0 && top >= 0 && right <= width && bottom <= height;
  const zoomButtons: Box = [width - 46, 10, width - 10, 82];
  const taken = [
    zoomButtons,
    ...marks.flatMap(({ x, y, radius }) => (radius > 0 ? [boxAt(x, y, 2 * radius, 2 * radius)] : [])),
  ];
  return marks.map((mark, i) => {
    const textWidth = widthOf(mark);
    const boxOf = ({ x, y }: Offset) => boxAt(mark.x + x, mark.y + y, textWidth, LINE_HEIGHT);
    const offsets = offsetsAround(mark, textWidth).filter((offset) => isOnScreen(boxOf(offset)));
    const free = offsets.find((offset) => {
      const box = boxOf(offset);
      return !taken.some((other) => overlap(box, other));
    });
    const chosen = free ?? (i === 0 ? offsets.at(0) : undefined);
    if (chosen) taken.push(boxOf(chosen));
    return chosen;
  });
}
