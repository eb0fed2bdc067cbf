"""Text → tokens → syntax tree → expression graph → batched values, Jacobians and intervals."""
