"""The Streamlit app: the frame, the shared widgets and a module or folder for each page."""
