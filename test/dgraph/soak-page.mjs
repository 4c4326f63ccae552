import { connect } from '../../src/remote/index.ts';
import { int, schema, string } from '../../src/typed/index.ts';
import { keepWriting, soakTypes } from './soak-writer.mjs';

const control = { isStopped: false };
const write = () => keepWriting(connect, schema(soakTypes({ int, string })), location.origin, 'chromium', control);
Object.assign(globalThis, { control, write });
