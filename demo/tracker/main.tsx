import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { keepOfflineCopy } from '../offline-copy.js';
import { reasonOf } from './words.js';

const root = createRoot(document.getElementById('app') as HTMLElement);
root.render(<main className="splash late">Opening your issues…</main>);

// Loading the app opens its database, which may migrate it first.
import('./views/app.js').then(
  ({ App }) =>
    root.render(
      <StrictMode>
        <App />
      </StrictMode>,
    ),
  (error) =>
    root.render(
      <main className="splash">
        <h1>The tracker did not open</h1>
        <p role="alert">{reasonOf(error)}</p>
        <button onClick={() => location.reload()}>Try again</button>
      </main>,
    ),
);

keepOfflineCopy();
