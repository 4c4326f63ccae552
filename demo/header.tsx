import { DATASETS } from './datasets.js';
import { capitalise } from '../inspector/format.js';
import { recall, remember } from './remembered.js';
import { DATASET_IDS, linkTo, navigate, viewsOf, type DatasetId, type Route } from './route.js';
import { Icon } from '../inspector/widgets/icon.js';

export function Header({ route }: { route: Route }) {
  const switchTo = (dataset: DatasetId) => {
    const views = viewsOf(dataset);
    navigate({ dataset, view: views.includes(route.view) ? route.view : views[0], place: undefined });
  };
  return (
    <header className="header">
      <a className="brand" href="#/atlas/search">
        <img src="icon.svg" alt="" width="26" height="26" />
        pocketgraph
      </a>
      <nav aria-label="Views">
        {viewsOf(route.dataset).map((view) => (
          <a key={view} href={linkTo({ view })} aria-current={view === route.view ? 'page' : undefined}>
            <Icon name={view} />
            {capitalise(view)}
          </a>
        ))}
      </nav>
      <select
        aria-label="Data set"
        value={route.dataset}
        onChange={({ target }) => switchTo(target.value as DatasetId)}
      >
        {DATASET_IDS.map((id) => (
          <option key={id} value={id}>
            {DATASETS[id].title}
          </option>
        ))}
      </select>
      <a className="button" href="tracker.html">
        Tracker
      </a>
      <button className="square" aria-label="Switch between light and dark" onClick={switchTheme}>
        <Icon name="theme" />
      </button>
    </header>
  );
}

// The system's theme holds until the visitor chooses one. Their choice is applied before the first render.
const chosenTheme = recall('theme');
if (chosenTheme) document.documentElement.dataset.theme = chosenTheme;

function switchTheme(): void {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  dataset.theme = isDark ? 'light' : 'dark';
  remember('theme', dataset.theme);
}
