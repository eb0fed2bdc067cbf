"""Streamlit's entry point: `streamlit run app.py`."""

from vipview.app import shell

shell.navigate()
