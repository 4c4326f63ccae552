/** The part of s2-geometry that we use. The package has no types of its own. */
declare module 's2-geometry' {
  type Pair = [number, number];
  type Triple = [number, number, number];

  export const S2: {
    FaceUVToXYZ(face: number, uv: Pair): Triple;
    STToUV(st: Pair): Pair;
  };
}
