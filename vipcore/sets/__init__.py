"""The feasible set S: a box, a polyhedron, a smooth convex set, or one that moves with x."""
