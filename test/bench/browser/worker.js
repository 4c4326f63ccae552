import * as timing from './timing.js';

globalThis.timing = timing;
postMessage('ready');
