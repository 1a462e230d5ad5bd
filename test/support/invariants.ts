// What holds of the graph between operations: see the tops of src/react/graph/phase.ts and node.ts.
import { aboutOf } from "../../src/react/graph/about.js";
import { Derived, type Edge } from "../../src/react/graph/derived.js";
import { gates, observers } from "../../src/react/graph/jobs.js";
import { Node } from "../../src/react/graph/node.js";
import { Observer } from "../../src/react/graph/observer.js";
import { open } from "../../src/react/graph/open-step.js";
import { countBacklog, isIdle } from "../../src/react/graph/phase.js";
import { isBatching } from "../../src/react/graph/preact.js";
import { ambient, Scope } from "../../src/react/graph/scope.js";
import { unheardFlushes } from "../../src/react/graph/stop.js";
import { RUNNING } from "../../src/react/graph/time.js";
import { Watcher } from "../../src/react/graph/watcher.js";
import { Event } from "../../src/react/observable/event.js";

/** Not `expect`, which is too slow to call for each node after each operation. */
function must(holds: boolean, rule: string) {
  if (!holds) throw new Error(`An invariant of the graph is broken: ${rule}`);
}

/** The inside of the scope whose function is running, to give to `assertInvariants`. */
export const presentScope = () => ambient.scope;

/**
 * Throws unless the graph is at rest, and the nodes that can be reached from `roots` are sound. Those are events,
 * signals, and what `presentScope` gives. Only at top level, outside any batch.
 */
export function assertInvariants(roots: Iterable<unknown> = []) {
  must(isIdle(), "the phase is Idle");
  must(!isBatching(), "Preact is not batching");
  must(open.size === 0, "no node is due");
  must(open.extras === undefined, "no step has left its extras");
  must(observers.size === 0, "no job is queued");
  must(countBacklog() === 0, "no write waits");
  must(gates.size === 0, "no gate is queued");
  must(unheardFlushes.size === 0, "no flush is unheard");
  must(ambient.scope === undefined, "there is no ambient scope");

  const nodes = new Set<Node>();
  for (const root of roots) collect(root, nodes);
  // The set grows as it is gone through.
  for (const node of nodes) {
    checkOutputs(node, nodes);
    checkConnection(node);
    if (node instanceof Derived) checkInputs(node, nodes);
    if (node.tree.root === node) checkTree(node);
    else nodes.add(node.tree.root);
  }
}

function collect(item: unknown, nodes: Set<Node>) {
  if (item instanceof Node) nodes.add(item);
  else if (item instanceof Scope) for (const owned of item.everything()) collect(owned, nodes);
  else if (item instanceof Observer) collect(item.node, nodes);
  else if (item instanceof Event) for (const part of [item.node, item.parts]) collect(part, nodes);
  else if (item instanceof Object) {
    const about = aboutOf(item);
    if (about) for (const part of [about.inside, about.parts]) collect(part, nodes);
  }
}

const isNeeded = (node: Node) => !node.closed && (node.isEager || node.firstOutput !== undefined);

function checkOutputs(node: Node, nodes: Set<Node>) {
  let previous: Edge | undefined;
  for (let edge = node.firstOutput; edge !== undefined; previous = edge, edge = edge.next) {
    must(edge.previous === previous, "a list of outputs is the same both ways");
    must(edge.source === node, "an output starts at the node that lists it");
    must(edge.target.edges[edge.index] === edge, "an output is among the edges of its target");
    nodes.add(edge.target);
  }
  must(node["lastOutput"] === previous, "a node knows its last output");
}

function checkConnection(node: Node) {
  const { port } = node;
  must(!node.closed || (node.end !== undefined && port === undefined), "a closed node has an end, and no port");
  if (port instanceof Watcher)
    must((port["stop"] !== undefined) === isNeeded(node), "a node watches its signal exactly while it is needed");
}

function checkInputs(node: Derived, nodes: Set<Node>) {
  const { edges, inputs } = node;
  must(node.evaluatedAt !== RUNNING, "no node is running");
  must(edges.length === (isNeeded(node) ? inputs.length : 0), "a node is connected exactly while it is needed");
  for (const input of inputs) nodes.add(input.node);
  edges.forEach((edge, i) => {
    must(edge.target === node && edge.index === i && edge.source === inputs[i]!.node, "an edge is that of its input");
    let output = edge.source.firstOutput;
    while (output !== undefined && output !== edge) output = output.next;
    must(output === edge, "an edge is among the outputs of its source");
  });
}

function checkTree(root: Node) {
  const { tree } = root;
  const { joins } = tree;
  if (joins === undefined) return;
  let count = 0;
  const descend = (node: Node) => {
    for (let edge = node.firstOutput; edge !== undefined; edge = edge.next) {
      if (edge.target.tree === tree) descend(edge.target);
      else must(joins[count++] === edge, "a tree remembers each join below it, in order");
    }
  };
  descend(root);
  must(count === joins.length, "a tree remembers only the joins below it");
}
