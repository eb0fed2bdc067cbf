"""The lines of a problem, read as statements, and what each name in them stands for."""
