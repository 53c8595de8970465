import unbzip2 from '@openpgp/unbzip2-stream';
import { type Chunks, chunksOfStream, streamOf } from '../bytes.js';

export const unpack = (packed: Chunks): Chunks => chunksOfStream(unbzip2(streamOf(packed)));
