// Reads what `compressed` in solver_data.py writes.

/** @type {(text: string) => Promise<ArrayBuffer>} */
export async function inflated(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) bytes[i] = letters.charCodeAt(i);
  // Not through a Blob, which a worker with no origin may not be let read.
  const { readable, writable } = new DecompressionStream("deflate");
  const writer = writable.getWriter();
  const [whole] = await Promise.all([new Response(readable).arrayBuffer(), writer.write(bytes), writer.close()]);
  return whole;
}
