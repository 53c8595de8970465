// Expressions as ONNX operators on tensors with one entry a row.
import { timeOfDay } from '../plan/calendar.js';
import { add, type Expression, mul, NONE, type Operation, PATTERNS, round, sub } from '../plan/expression.js';
import type { Plan } from '../plan/plan.js';
import type { Graph } from './graph.js';

const OPERATORS = {
  add: 'Add',
  sub: 'Sub',
  mul: 'Mul',
  div: 'Div',
  min: 'Min',
  max: 'Max',
  floor: 'Floor',
  abs: 'Abs',
  less: 'Less',
  equal: 'Equal',
  and: 'And',
  isMissing: 'IsNaN',
  when: 'Where',
};

export class Operators {
  readonly #made = new Map<Operation, string>();

  constructor(
    private readonly graph: Graph,
    private readonly columns: Plan['columns'],
  ) {}

  /** The name of the tensor with an expression's values. */
  of(expression: Expression): string {
    if (typeof expression === 'number') return this.graph.scalar(expression);
    if (!this.#made.has(expression)) this.#made.set(expression, this.#make(expression));
    return this.#made.get(expression) as string;
  }

  /** The rows of a constant at some places. */
  gather(constant: string, places: string): string {
    return this.graph.node('Gather', [constant, this.graph.cast(places, 'int64')]);
  }

  #make(node: Operation): string {
    const { graph } = this;
    const args = node.args.map((argument) => this.of(argument));
    const [first] = args;
    const isText = 'column' in node && this.columns.get(node.column)?.isText;
    switch (node.op) {
      case 'cell':
        return isText ? this.#trimmed(node.column) : node.column;
      case 'number':
        return isText ? this.#parsed(first, PATTERNS.number, '0', (text) => graph.cast(text, 'double')) : first;
      case 'time':
        return this.#parsed(first, PATTERNS.time, '1970-01', (text) => this.of(this.#time(text)));
      case 'hasValue':
        return isText
          ? this.#matches(first, `(?is).*(${PATTERNS.value}).*`)
          : graph.node('Not', [graph.node('IsNaN', [first])]);
      case 'exact':
      case 'loose': {
        const { table } = node;
        const attributes = {
          keys_strings: [...table.keys()],
          values_int64s: [...table.keys()].map((_, k) => k),
          default_int64: table.size,
        };
        const values = graph.constant('double', [...table.values(), NONE]);
        return graph.node('Gather', [values, graph.node('LabelEncoder', [first], attributes)]);
      }
      case 'pick':
        return this.gather(graph.constant('double', node.list), first);
      case 'rank':
        return this.#rank(first, node.list);
      case 'orElse':
        return graph.node('Where', [graph.node('IsNaN', [first]), args[1], first]);
      default:
        return graph.node(OPERATORS[node.op], args);
    }
  }

  /** By bisection, in all rows at once. */
  #rank(value: string, list: number[]): string {
    const { graph } = this;
    const size = 2 ** Math.ceil(Math.log2(list.length + 1));
    // No value is at least NaN.
    const bounds = graph.constant(
      'double',
      Array.from({ length: size }, (_, k) => list[k - 1] ?? NONE),
    );
    let count = graph.scalar(0, 'int64');
    for (let step = size / 2; step >= 1; step /= 2) {
      const more = graph.node('Add', [count, graph.scalar(step, 'int64')]);
      const isReached = graph.node('GreaterOrEqual', [value, graph.node('Gather', [bounds, more])]);
      count = graph.node('Where', [isReached, more, count]);
    }
    return graph.cast(count, 'double');
  }

  #matches(text: string, pattern: string): string {
    return this.graph.node('RegexFullMatch', [text], { pattern });
  }

  /** A split at white space that may make no cut only trims. It would give a blank text no part at all. */
  #trimmed(text: string): string {
    const { graph } = this;
    const isBlank = this.#matches(text, '\\s*');
    const parts = graph.node(
      'StringSplit',
      [graph.node('Where', [isBlank, graph.scalar('0'), text])],
      { maxsplit: 0 },
      2,
    );
    return graph.node('Where', [
      isBlank,
      graph.scalar(''),
      graph.node('Reshape', [parts, graph.constant('int64', [-1])]),
    ]);
  }

  /** Missing where the text does not match. `parse` sees every row, and gets the `standIn` for those. */
  #parsed(text: string, pattern: string, standIn: string, parse: (text: string) => string): string {
    const { graph } = this;
    const isMatch = this.#matches(text, pattern);
    const value = parse(graph.node('Where', [isMatch, text, graph.scalar(standIn)]));
    return graph.node('Where', [isMatch, value, graph.scalar(NONE)]);
  }

  /** The first part of a text, and one more for each of the `defaults`. Those fill in, from the first, where it ends early. */
  #split(text: string, delimiter: string, ...defaults: string[]): string[] {
    const { graph } = this;
    const padding = ['', ...defaults].join(delimiter);
    const padded = graph.node('StringConcat', [text, graph.scalar(padding)]);
    // A split of no rows would have no columns to take, so a spare row goes through it.
    const withSpare = graph.node('Concat', [padded, graph.constant('string', [padding])], { axis: 0 });
    const all = graph.node('StringSplit', [withSpare], { delimiter }, 2);
    const parts = graph.node('Slice', [all, graph.constant('int64', [0]), graph.constant('int64', [-1])]);
    return [text, ...defaults].map((_, k) => graph.node('Gather', [parts, graph.scalar(k, 'int64')], { axis: 1 }));
  }

  #numberIn(text: string): Expression {
    const node: Operation = { op: 'cell', args: [], column: '' };
    this.#made.set(node, this.graph.cast(text, 'double'));
    return node;
  }

  #time(given: string): Expression {
    const { graph } = this;
    const withDay = graph.node('StringConcat', [graph.scalar('1970-01-01T'), given]);
    const text = graph.node('Where', [this.#matches(given, '..:.*'), withDay, given]);
    const [start, afterT] = this.#split(text, 'T', '0');
    const [day, afterSpace] = this.#split(start, ' ', '0');
    const clock = graph.node('Where', [this.#matches(text, '.*T.*'), afterT, afterSpace]);
    const [unzoned] = this.#split(clock, 'Z', '0');
    const [rest, east] = this.#split(unzoned, '+', '0');
    const [local, west] = this.#split(rest, '-', '0');
    const milliseconds = (written: string) => {
      const [hours, minutes, seconds] = this.#split(written, ':', '0', '0').map((part) => this.#numberIn(part));
      return add(mul(add(mul(hours, 60), minutes), 60_000), round(mul(seconds, 1000)));
    };
    const [year, month, date] = this.#split(day, '-', '1', '1').map((part) => this.#numberIn(part));
    return add(timeOfDay(year, month, date), add(milliseconds(local), sub(milliseconds(west), milliseconds(east))));
  }
}
