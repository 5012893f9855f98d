// Bytes from the core as a Blob, which passes between threads and into storage without a copy.

export const asBlob = (bytes: Uint8Array) => new Blob([bytes as Uint8Array<ArrayBuffer>]);
