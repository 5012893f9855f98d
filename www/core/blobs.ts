// Bytes from the core as a Blob, which passes between threads and into storage without a copy.

export const asBlob = (...pieces: Uint8Array[]) => new Blob(pieces as Uint8Array<ArrayBuffer>[]);
