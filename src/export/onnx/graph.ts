// An ONNX graph, and its bytes. The field numbers and enumerations are those of onnx.proto.
import { PbfWriter } from 'pbf';

export const TYPES = { int64: 7, string: 8, bool: 9, double: 11 };
export type ElementType = keyof typeof TYPES;

/** Operator set 20 is the first with operations on strings, and 9 is the format that came with it. */
const [IR_VERSION, OPERATOR_SETS] = [9, { '': 20, 'ai.onnx.ml': 2 }];
const ATTRIBUTE_TYPES = { int: 2, string: 3, ints: 7, strings: 8 };

type Attribute = number | string | number[] | string[];
type Values = ArrayLike<number> | string[];
/** Writes the fields of a message. */
type Message = (writer: PbfWriter) => void;

const nest = (writer: PbfWriter, field: number, message: Message) =>
  writer.writeMessage(field, (write: Message, inner) => write(inner), message);

function attribute(name: string, value: Attribute): Message {
  const isText = typeof [value].flat()[0] === 'string';
  return (writer) => {
    writer.writeStringField(1, name);
    if (Array.isArray(value))
      for (const entry of value)
        if (typeof entry === 'string') writer.writeStringField(9, entry);
        else writer.writeVarintField(8, entry);
    else if (typeof value === 'string') writer.writeStringField(4, value);
    else writer.writeVarintField(3, value);
    const kind = isText ? 'string' : 'int';
    writer.writeVarintField(20, ATTRIBUTE_TYPES[Array.isArray(value) ? (`${kind}s` as const) : kind]);
  };
}

function tensor(name: string, type: ElementType, dims: number[], values: Values): Message {
  return (writer) => {
    for (const size of dims) writer.writeVarintField(1, size);
    writer.writeVarintField(2, TYPES[type]);
    writer.writeStringField(8, name);
    if (type === 'string') for (const text of values as string[]) writer.writeStringField(6, text);
    else if (type === 'double') writer.writePackedDouble(10, values as number[]);
    else writer.writePackedVarint(type === 'bool' ? 5 : 7, values as number[]);
  };
}

/** A tensor with any number of rows, and then these dimensions. */
function valueInfo(name: string, type: ElementType, dims: number[]): Message {
  const shape: Message = (writer) => {
    nest(writer, 1, (rows) => rows.writeStringField(2, 'rows'));
    for (const size of dims) nest(writer, 1, (dimension) => dimension.writeVarintField(1, size));
  };
  const tensorType: Message = (writer) => {
    writer.writeVarintField(1, TYPES[type]);
    nest(writer, 2, shape);
  };
  return (writer) => {
    writer.writeStringField(1, name);
    nest(writer, 2, (typeProto) => nest(typeProto, 1, tensorType));
  };
}

/** Each method that makes a value returns its name. The inputs come first, and keep the names that they are given. */
export class Graph {
  readonly #fields: [field: number, Message][] = [];
  readonly #taken = new Set<string>();
  readonly #scalars = new Map<string, string>();

  #name(wanted = `v${this.#taken.size}`): string {
    if (this.#taken.has(wanted)) return this.#name(`${wanted}_`);
    this.#taken.add(wanted);
    return wanted;
  }

  input(name: string, type: ElementType, dims: number[] = []): void {
    this.#fields.push([11, valueInfo(this.#name(name), type, dims)]);
  }

  /** If an input has the name, the output's ends in an underscore. */
  output(wanted: string, value: string, type: ElementType, dims: number[]): string {
    const name = this.#node('Identity', [value], [this.#name(wanted)], {});
    this.#fields.push([12, valueInfo(name, type, dims)]);
    return name;
  }

  constant(type: ElementType, values: Values, dims = [values.length]): string {
    const name = this.#name();
    this.#fields.push([5, tensor(name, type, dims, values)]);
    return name;
  }

  scalar(value: number | string, type: ElementType = typeof value === 'string' ? 'string' : 'double'): string {
    const key = `${type} ${value}`;
    if (!this.#scalars.has(key)) this.#scalars.set(key, this.constant(type, [value] as Values, []));
    return this.#scalars.get(key) as string;
  }

  /** The operator's first output. */
  node(operator: string, inputs: string[], attributes: Record<string, Attribute> = {}, outputs = 1): string {
    const names = Array.from({ length: outputs }, () => this.#name());
    return this.#node(operator, inputs, names, attributes);
  }

  cast(value: string, type: ElementType): string {
    return this.node('Cast', [value], { to: TYPES[type] });
  }

  #node(operator: string, inputs: string[], outputs: string[], attributes: Record<string, Attribute>): string {
    const node: Message = (writer) => {
      for (const name of inputs) writer.writeStringField(1, name);
      for (const name of outputs) writer.writeStringField(2, name);
      writer.writeStringField(4, operator);
      for (const [name, value] of Object.entries(attributes)) nest(writer, 5, attribute(name, value));
      if (operator === 'LabelEncoder') writer.writeStringField(7, 'ai.onnx.ml');
    };
    this.#fields.push([1, node]);
    return outputs[0];
  }

  toBytes(description: string, metadata: Record<string, string>): Uint8Array {
    const writer = new PbfWriter();
    writer.writeVarintField(1, IR_VERSION);
    writer.writeStringField(2, 'svrg');
    writer.writeStringField(6, description);
    nest(writer, 7, (graph) => {
      graph.writeStringField(2, 'svrg');
      for (const [field, message] of this.#fields) nest(graph, field, message);
    });
    for (const [domain, version] of Object.entries(OPERATOR_SETS))
      nest(writer, 8, (set) => {
        set.writeStringField(1, domain);
        set.writeVarintField(2, version);
      });
    for (const pair of Object.entries(metadata))
      nest(writer, 14, (entry) => {
        for (const [k, text] of pair.entries()) entry.writeStringField(k + 1, text);
      });
    return writer.finish().slice();
  }
}
