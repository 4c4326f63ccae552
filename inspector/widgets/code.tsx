/** Enough of a grammar to colour the TypeScript and the DQL that the app itself shows. */
const TOKENS = {
  comment: /\/\/.*|\/\*[^]*?\*\//,
  string: /'[^'\n]*'|"(?:[^"\\\n]|\\.)*"/,
  keyword: /\b(?:export|const|as|true|func|query)\b(?!\()|@\w+/,
  call: /\b[a-z]\w*(?=\()/,
  number: /-?\b\d[\w.]*/,
};
const CLASSES = Object.keys(TOKENS);
const PATTERN = new RegExp(
  Object.values(TOKENS)
    .map(({ source }) => `(${source})`)
    .join('|'),
);

export function Code({ text, label }: { text: string; label: string }) {
  // Splitting gives the plain text before each token, then a part for each group, of which one has matched.
  const parts = text.split(PATTERN).map((part, i) => {
    const kind = CLASSES[(i % (CLASSES.length + 1)) - 1];
    if (!part || !kind) return part;
    return (
      <span key={i} className={`tok-${kind}`}>
        {part}
      </span>
    );
  });
  return (
    <pre className="code" role="region" aria-label={label} tabIndex={0}>
      {parts}
    </pre>
  );
}
