// Catches: a borrow edge that ends at a place, `x -> r` instead of `x -> r↓'a`.
import { isPointerTarget, type StoredEdge } from "../graph/edges.js";
import { isFuture, type Node, placeOf } from "../graph/nodes.js";

export function checkSignature(edge: StoredEdge): string | undefined {
  const { source, target, via, parts } = edge;
  if (![source, target, via].every(hasItsRegion)) return "projects a region that its place's type lacks";
  switch (edge.kind) {
    case "borrow":
      if (source.kind === "projection" || target.kind !== "projection")
        return "must lead from a place to a projection";
      return edge.loan && edge.loan.place !== placeOf(source)
        ? "carries the loan of another place"
        : undefined;
    case "borrowFlow":
    case "abstraction":
      if (source.kind !== "projection" || target.kind !== "projection") return "must connect projections";
      return isFuture(source) && !isFuture(target) ? "leads from the future to the present" : undefined;
    case "unpack":
    case "deref": {
      if (source.kind !== "place" || parts.some((part) => part.parent !== source.place)) {
        return "must lead from a place to its parts";
      }
      const { ty } = source.place;
      const region = ty.kind === "ref" && isPointerTarget(parts[0]) ? ty.region : undefined;
      const isOwn = via?.region === region && (!via || (placeOf(via) === source.place && !isFuture(via)));
      return isOwn ? undefined : "must block its reference's projection, and no other";
    }
  }
}

function hasItsRegion(node: Node | undefined): boolean {
  if (node?.kind !== "projection" || node.base.kind !== "place") return true;
  const { ty } = node.base.place;
  return ty.kind === "opaque" || ty.regions.includes(node.region);
}
