// WordNet leaves some countries out of their continent, and puts most islands only in a sea. This adds the part-of
// edges that are missing. The continents are those of the United Nations' M49 standard.

import { wholesOf } from './places.mjs';

const MISSING_PARTS = {
  Africa: ['Burkina Faso', 'Cape Verde', 'Comoros', 'Mauritius', 'Sao Tome and Principe', 'Seychelles'],
  Asia: ['Brunei', 'Cyprus', 'Israel', 'Japan', 'Maldives', 'Sri Lanka', 'Taiwan', 'Transcaucasia'],
  Europe: [
    'Bosnia and Herzegovina',
    'British Isles',
    'Denmark',
    'Faroe Islands',
    'Lithuania',
    'Malta',
    'Norway',
    'Serbia and Montenegro',
    'Slovenia',
    'Sweden',
  ],
  'North America': ['Bermuda', 'Greenland', 'Panama', 'Trinidad and Tobago', 'West Indies'],
  'South America': ['Falkland Islands'],
  Oceania: ['New Zealand', 'Palau', 'Papua New Guinea'],
};

/** The longitude of the Urals. Russia is in two continents, so each of its towns is linked by its side of them. */
const URALS = 60;

/** Links the located places to their continents, and gives those that still have none. */
export function linkContinents(places) {
  const named = (name) => places.filter(({ names }) => names[0] === name);
  const link = (place, continentName) => {
    const [continent] = named(continentName);
    if (!wholesOf(place).includes(continent)) place.partOf.push(continent);
  };
  for (const [continent, names] of Object.entries(MISSING_PARTS)) {
    // An island and its state often share a name, and both are meant.
    for (const place of names.flatMap(named)) link(place, continent);
  }
  const russia = named('Russia');
  for (const town of places.filter((place) => place.population && wholesOf(place).some((up) => russia.includes(up)))) {
    link(town, town.position[0] < URALS ? 'Europe' : 'Asia');
  }
  const continents = [...Object.keys(MISSING_PARTS), 'Australia', 'Antarctica'].flatMap(named);
  return places.filter((place) => place.position && ![place, ...wholesOf(place)].some((up) => continents.includes(up)));
}
