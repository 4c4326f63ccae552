import { open } from 'pocketgraph';
import { expect, onTestFinished, test } from 'vitest';

async function refusal(file, options = {}) {
  const db = await open({ name: 'ambiguity', storage: 'memory' });
  onTestFinished(() => db.close());
  const error = await db.import(file, options).catch((thrown) => thrown);
  expect(error.code).toBe('invalid-file');
  const read = async (choice) => {
    await db.import(file, { ...options, [error.ambiguity.option]: choice.value, replace: true });
    return (await db.query('{ q(func: has(v)) { v } }')).q.map(({ v }) => String(v));
  };
  return { ambiguity: error.ambiguity, read };
}

test.each([
  ['decimal', '"52,000"', { '.': '52000', ',': '52' }],
  ['dateOrder', '2/1/2024', { dmy: '2024-01-02T00:00:00Z', mdy: '2024-02-01T00:00:00Z' }],
  [
    'firstYear',
    '4/25/90',
    { 1900: '1990-04-25T00:00:00Z', 1950: '1990-04-25T00:00:00Z', 2000: '2090-04-25T00:00:00Z' },
  ],
])('each choice of %s imports what its preview shows', async (option, cell, previews) => {
  const { ambiguity, read } = await refusal(`name,V\nAda,${cell}`);
  expect(ambiguity).toMatchObject({ option, header: 'V', samples: [cell.replaceAll('"', '')] });
  expect(Object.fromEntries(ambiguity.choices.map(({ value, preview }) => [value, preview[0]]))).toEqual(previews);
  for (const choice of ambiguity.choices) expect(await read(choice)).toEqual(choice.preview);
});

test('two-digit years are shown by their lowest and highest', async () => {
  const { ambiguity } = await refusal('name,v\na,4/25/60\nb,4/25/90\nc,4/25/05');
  expect(ambiguity.samples).toEqual(['4/25/05', '4/25/90']);
});

test.each([
  ['windows-1251', [0xcc, 0xee, 0xf1, 0xea, 0xe2, 0xe0], 'Москва'],
  ['shift_jis', [0x93, 0x8c, 0x8b, 0x9e, 0x93, 0x73], '東京都'],
])('%s is among the encodings on offer', async (encoding, bytes, text) => {
  const { ambiguity, read } = await refusal(Uint8Array.from([...Buffer.from('n,v\r\n1,'), ...bytes, 13, 10]));
  const choice = ambiguity.choices.find(({ value }) => value === encoding);
  expect(choice.preview).toEqual([`1,${text}`]);
  expect(await read(choice)).toEqual([text]);
});

test('a cell that does not fit its type offers text, and keeps the other types', async () => {
  // The odd cell comes after the part of the file that settles the types.
  const rows = `5,1.50,${'x'.repeat(1000)}\n`.repeat(3000);
  const { ambiguity, read } = await refusal(`n,v,note\n${rows}6,many,\n`, {
    types: { n: 'float' },
  });
  expect(ambiguity.choices).toEqual([{ value: { n: 'float', v: 'string' }, preview: ['many'] }]);
  expect((await read(ambiguity.choices[0])).at(-1)).toBe('many');
});

test('nothing is offered where no option would help', async () => {
  expect((await refusal(Uint8Array.from([0xef, 0xbb, 0xbf, 0x76, 10, 0xcc, 0xee, 10]))).ambiguity).toBeUndefined();
  expect((await refusal('a,b\n1,2\n1,2\n1,2,3')).ambiguity).toBeUndefined();
});
