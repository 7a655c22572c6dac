// Reads what views/packet.py writes.

const ARRAY_TYPES = { f4: Float32Array, f8: Float64Array, i4: Int32Array, i1: Int8Array };

/** @param {ArrayBuffer} buffer */
export function unpack(buffer) {
  const headerLength = new DataView(buffer).getUint32(0, true);
  const header = new TextDecoder().decode(new Uint8Array(buffer, 4, headerLength));
  return JSON.parse(header, (_, value) => {
    if (!value?.$array) return value;
    const [kind, offset, length] = /** @type {[keyof typeof ARRAY_TYPES, number, number]} */ (value.$array);
    return new ARRAY_TYPES[kind](buffer, 4 + headerLength + offset, length);
  });
}
