"""Streamlit's entry point: `streamlit run app.py`."""

import streamlit as st

from vipview.app import route, shell

if __name__ == "__main__":  # Streamlit runs this file for every drawing of a page,
    shell.navigate()
else:  # and imports it once, to find the server's routes.
    shell.declare_pages()
    app = st.App(__file__, routes=route.ROUTES)
