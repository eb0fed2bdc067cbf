"""A visitor's draft and the ways to change, undo and share it, apart from Streamlit."""
