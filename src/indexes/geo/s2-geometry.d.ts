/** The part of s2-geometry that we use. The package has no types of its own. */
declare module 's2-geometry' {
  type Pair = [number, number];
  type Triple = [number, number, number];

  export const S2: {
    XYZToFaceUV(xyz: Triple): [face: number, uv: Pair];
    FaceUVToXYZ(face: number, uv: Pair): Triple;
    UVToST(uv: Pair): Pair;
    STToUV(st: Pair): Pair;
    STToIJ(st: Pair, level: number): Pair;
  };
}
