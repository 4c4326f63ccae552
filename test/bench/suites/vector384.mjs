import { seeded, several } from '../data/random.mjs';
import { dot, readGlove, runVectors, unit } from '../data/vectors.mjs';

export { vectorRows as rows } from '../data/vectors.mjs';

export const title = 'Vectors of 384 dimensions';

export const about = `20,000 synthetic vectors with the width of a small sentence model's: GloVe's words, spread over 384 dimensions
by a random projection, with a little noise. They have the neighbourhoods of words, not those of real sentence embeddings.`;

const NOISE = 0.2;

export function run(measurements) {
  const random = seeded(4);
  const centred = () => random.next() - 0.5;
  const axes = several(384, () => Float32Array.from(several(100, centred)));
  const count = measurements.scaled(20_000, 500);
  const words = readGlove(count + measurements.scaled(300, 30));
  const vectors = words.map((word) => unit(axes.map((axis) => dot(axis, word) + NOISE * centred())));
  return runVectors(measurements, vectors.slice(0, count), vectors.slice(count));
}
