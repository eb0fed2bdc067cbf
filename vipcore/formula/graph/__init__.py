"""The scalar expression graph, and its values, derivatives and intervals."""
