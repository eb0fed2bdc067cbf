"""The syntax tree: its grammar, its names, and how it is printed and lowered to the graph."""
