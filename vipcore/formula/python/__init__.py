"""Python functions and SymPy expressions, turned into formula text."""
