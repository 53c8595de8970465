// An AssemblyScript transform that tests each `for` loop at its foot. V8 moves a computation down to its first use, and
// lifts it back out of a loop only if every way out of the loop passes it. In a loop tested at its head none does, so
// the splats, addresses and divisions written before the loop would be done again on every turn.
import { ForStatement, Node } from 'assemblyscript';

/**
 * `for (start; test; step) body` becomes `{ start; if (test) do body while (step, test) }`.
 * @param {Node} node
 * @returns {Node}
 */
function inverted(node) {
  if (!(node instanceof ForStatement && node.condition)) return node;
  const { initializer, condition, incrementor, body, range } = node;
  const again = incrementor ? Node.createCommaExpression([incrementor, condition], range) : condition;
  const loop = Node.createIfStatement(condition, Node.createDoStatement(body, again, range), null, range);
  return Node.createBlockStatement(initializer ? [initializer, loop] : [loop], range);
}

/** @param {object} parent A node, or a list of them. */
function invertWithin(parent) {
  for (const [key, child] of Object.entries(parent)) {
    if (child instanceof Node || Array.isArray(child)) invertWithin(child);
    if (child instanceof Node) Reflect.set(parent, key, inverted(child));
  }
}

/** The compiler fills in the other members. */
export const invertLoops = /** @type {import('assemblyscript/asc').Transform} */ ({
  afterParse({ sources }) {
    for (const { isLibrary, statements } of sources) if (!isLibrary) invertWithin(statements);
  },
});
