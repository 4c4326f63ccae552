/** Each vector of a packed buffer, as an array of its own. */
export function rowsOf(buffer, dimensions) {
  const all = new Float32Array(buffer);
  return Array.from({ length: all.length / dimensions }, (_, i) => all.slice(i * dimensions, (i + 1) * dimensions));
}
