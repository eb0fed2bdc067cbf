"""Arithmetic without rounding: tableaux, affine forms, vertices and polynomials."""
