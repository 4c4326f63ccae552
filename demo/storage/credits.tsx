export function Credits() {
  return (
    <footer className="muted">
      Names, descriptions and links are from <a href="https://wordnet.princeton.edu">WordNet 3.1</a>, © Princeton
      University. Positions and populations are from <a href="https://www.geonames.org">GeoNames</a>, under CC BY 4.0.
      Borders are from <a href="https://www.naturalearthdata.com">Natural Earth</a>, and word vectors from Stanford’s{' '}
      <a href="https://nlp.stanford.edu/projects/glove/">GloVe</a>. WordNet describes the world as it was before 2011.
      See the <a href="licences.txt">licences</a>.
    </footer>
  );
}
