import { readGlove, runVectors, vectorRows } from '../data/vectors.mjs';

export const rows = { ...vectorRows, rate: { ...vectorRows.rate, headline: 'Vectors: top 10 searches' } };

export const title = 'Vectors of 100 dimensions';

export const about = `GloVe's first 50,000 words at unit length, searched for the next 300. Each engine runs at the least effort
(hnswlib's \`ef\`) that gives a recall@10 of 0.95. Our indexes have their default options; hnswlib has M 16 and efConstruction 200.`;

export function run(measurements) {
  const count = measurements.scaled(50_000, 500);
  const vectors = readGlove(count + measurements.scaled(300, 30));
  return runVectors(measurements, vectors.slice(0, count), vectors.slice(count));
}
