"""Vectors, matrices, sums and families, written out entry by entry."""
