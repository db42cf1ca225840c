import type { PlaceNode, ProjectionNode } from "../graph/nodes.js";

type Queued = PlaceNode | ProjectionNode;

/**
 * A queue that gives current projections, then labelled nodes from the newest, then current places.
 * That is nearly leaves first, so a node is seen once, not once for each path by which its blockers go.
 * Places come last since they resume unchanged only once their dead borrowers are gone.
 */
export class LeavesFirst {
  private readonly current: Queued[] = [];
  private readonly places: Queued[] = [];
  private readonly heap: Queued[] = [];

  push(node: Queued): void {
    if (!node.label) {
      (node.kind === "place" ? this.places : this.current).push(node);
      return;
    }
    const { heap } = this;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1].id < node.id; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = node;
  }

  pop(): Queued | undefined {
    if (this.current.length > 0) return this.current.pop();
    const top = this.heap[0];
    while (top && this.heap[0] === top) this.dropTop();
    return top ?? this.places.pop();
  }

  private dropTop(): void {
    const { heap } = this;
    const last = heap.pop() as Queued;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1].id > heap[child].id) child++;
      if (heap[child].id <= last.id) break;
      heap[at] = heap[child];
      at = child;
    }
    if (heap.length > 0) heap[at] = last;
  }
}
