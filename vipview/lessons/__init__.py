"""Lessons as data: their files, the pictures they ask for, and the checks of their numbers."""
