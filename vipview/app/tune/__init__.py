"""The Tune page: pinned runs, sweeps, basins and solution diagrams."""
