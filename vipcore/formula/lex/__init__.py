"""Typed or pasted characters, turned into tokens in one spelling."""
