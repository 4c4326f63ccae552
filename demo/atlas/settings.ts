// Reads the atlas's settings from the address. What makes no sense there counts as not given.

import type { LngLat } from 'pocketgraph';

export function parseSpot(text: string | undefined): LngLat | undefined {
  const [lng, lat] = (text ?? '').split(',').map(parseFloat);
  return Math.abs(lng) <= 180 && Math.abs(lat) <= 90 ? { lng, lat } : undefined;
}

export const printSpot = ({ lng, lat }: LngLat) => `${lng},${lat}`;

export const parseOption = <Option>(text: string | undefined, options: readonly Option[]) =>
  options.find((option) => String(option) === text);
