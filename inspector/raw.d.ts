/** A file as text. Vite knows this form of import, and scripts/bundle.mjs teaches it to the package's build. */
declare module '*.css?raw' {
  const text: string;
  export default text;
}
