declare module '*.wgsl' {
  const source: string;
  export default source;
}

declare module '@openpgp/unbzip2-stream' {
  export default function unbzip2(packed: ReadableStream<Uint8Array>): ReadableStream<Uint8Array>;
}

declare module 'lz4js' {
  const lz4: { decompress(packed: Uint8Array, size: number): Uint8Array };
  export default lz4;
}

/** The build provides this. */
declare module 'svrg:worker-source' {
  /** The script of a browser's worker, in pieces. */
  export function loadSource(): Promise<string[]>;
}
