export const BATCH = 5000;

export function* batchesOf(items) {
  for (let start = 0; start < items.length; start += BATCH) yield items.slice(start, start + BATCH);
}
