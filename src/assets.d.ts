declare module '*.wgsl' {
  const source: string;
  export default source;
}

declare module '@openpgp/unbzip2-stream' {
  export default function unbzip2(packed: ReadableStream<Uint8Array>): ReadableStream<Uint8Array>;
}

declare module 'lz4js' {
  /** Gives the place in `into` after the last byte that it wrote. */
  const lz4: {
    decompressBlock(packed: Uint8Array, into: Uint8Array, from: number, length: number, at: number): number;
  };
  export default lz4;
}

/** The build provides this. */
declare module 'svrg:worker-source' {
  /** The script of a browser's worker, in pieces. */
  export function loadSource(): Promise<string[]>;
}

declare module 'saxen' {
  export class Parser {
    on(event: 'openTag', handle: (name: string, attributes: () => Record<string, string>) => void): void;
    on(event: 'closeTag' | 'text' | 'cdata', handle: (text: string) => void): void;
    write(xml: string): void;
    end(): void;
  }
}

declare module '@uwdata/flechette/src/constants.js' {
  export { CompressionType, Type } from '@uwdata/flechette';
}

declare module '@uwdata/flechette/src/compression.js' {
  export { setCompressionCodec } from '@uwdata/flechette';
}

declare module '@uwdata/flechette/src/decode/decode-ipc.js' {
  export function decodeIPC(bytes: Uint8Array): import('@uwdata/flechette').ArrowData;
}

declare module '@uwdata/flechette/src/decode/table-from-ipc.js' {
  import type { ArrowData, ExtractionOptions, Table } from '@uwdata/flechette';
  export function createTable(messages: ArrowData, options: ExtractionOptions): Table;
}
