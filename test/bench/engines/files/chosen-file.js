// The file that the next write stores. It is made untimed, as if the user had chosen it.

export let file;

export function checksumOf(buffer) {
  return new Uint8Array(buffer).reduce((sum, byte) => (Math.imul(sum, 31) + byte) | 0, 0);
}

export const choose = {
  run(_, size) {
    const bytes = new Uint8Array(size);
    for (let at = 0; at < size; at += 65_536) crypto.getRandomValues(bytes.subarray(at, at + 65_536));
    file = new File([bytes], 'random.bin');
    // Reading it waits until the browser has taken the bytes from the page.
    return file.arrayBuffer();
  },
  read: checksumOf,
};
