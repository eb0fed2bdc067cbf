"""What can be said of a point, a problem or a run, apart from any one solver."""
