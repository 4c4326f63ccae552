import { open } from 'pocketgraph/inline';
import { tour } from '../../support/tour.mjs';

addEventListener('message', (event) => {
  const outcome = tour(open).catch(String);
  event.waitUntil(outcome.then((reply) => event.ports[0].postMessage(reply)));
});
