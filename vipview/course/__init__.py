"""Lessons and the gallery as pages that need no server: one file, or a folder for a course."""
