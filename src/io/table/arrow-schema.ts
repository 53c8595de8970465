// What an Arrow schema says of its columns beyond their values. pyarrow and Polars also store one in a Parquet file.
import type { Schema } from '@uwdata/flechette';
import { Type } from '@uwdata/flechette/src/constants.js';
import { decodeIPC } from '@uwdata/flechette/src/decode/decode-ipc.js';
import type { Traits } from './typed.js';

const UNITS = ['seconds', 'milliseconds', 'microseconds', 'nanoseconds'];

export function traitsOf({ fields }: Schema): Traits {
  return {
    categorical: fields.filter(({ type }) => type.typeId === Type.Dictionary).map(({ name }) => name),
    ordered: fields.filter(({ type }) => type.typeId === Type.Dictionary && type.ordered).map(({ name }) => name),
    timeUnits: new Map(
      fields.flatMap(({ name, type }) =>
        type.typeId === Type.Duration || type.typeId === Type.Time ? [[name, UNITS[type.unit]]] : [],
      ),
    ),
  };
}

/** A schema that cannot be read costs only what it would have told. */
export function traitsOfStored(base64: string): Traits {
  try {
    const { schema } = decodeIPC(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)));
    return schema ? traitsOf(schema) : {};
  } catch {
    return {};
  }
}
