"""Build, open, save and link: the buttons at the foot of the sidebar."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st
from streamlit.components.v2 import component

from vipcore.decoding import encoding_notices
from vipcore.errors import InputError
from vipcore.files import read_spec, write_spec
from vipcore.resources import ASSETS
from vipview.app import editor, live, session
from vipview.app.widgets import literal
from vipview.editing import links
from vipview.editing.draft import Draft
from vipview.exports import file_stem

_LINK_BOX = """<div class="vip-link">
<textarea readonly aria-label="The link"></textarea><button type="button">Copy</button>
</div>"""


def filing_buttons() -> None:
    with st.sidebar:
        with st.container(horizontal=True, gap="xsmall", key="filing"):
            if st.button(
                "Build", help="From an objective, a game or matrices.", on_click=_whole_page
            ):
                # SymPy takes a second to import, and only the builders need it.
                from vipview.app.builder import build_dialog

                build_dialog()
            with st.popover("Open"):
                st.file_uploader(
                    "A problem file or a Gambit game",
                    ["toml", "txt", "nfg"],
                    key="upload",
                    on_change=_open,
                )
            with st.container(width="content"):
                live.with_every_edit("save", lambda: _save_button("save"))
            if st.button("Link", on_click=_whole_page):
                _link_dialog()
        if said := st.session_state.pop("builder.said", ""):
            st.toast(literal(said), duration="long")
        for message in st.session_state.pop("upload.messages", []):
            st.toast(literal(message), icon=":material/error:", duration="infinite")


def _whole_page() -> None:
    """Any callback makes the whole page run, even if an edit that came with the click would not."""


def _open() -> None:
    if st.session_state.upload is not None:
        data = st.session_state.upload.getvalue()
        try:
            session.adopt(Draft.of_spec(read_spec(data, st.session_state.upload.name)))
            st.session_state["upload.messages"] = encoding_notices(data)
        except InputError as error:
            st.session_state["upload.messages"] = [f"The file was not opened. {error}"]


def _save_button(key: str) -> None:
    draft, problem = session.draft(), editor.edited().problem
    try:
        spec = draft.spec() if problem is None else problem.spec
    except InputError as error:
        st.button("Save", key=key, disabled=True, help=literal(str(error)))
        return

    def contents() -> str:
        run = {"solver": draft.solver}
        if problem is None:
            return write_spec(replace(spec, run=run))
        with suppress(InputError):
            run = draft.run_table(problem)
        return write_spec(replace(spec, run=run, variables=problem.listed_variables))

    name = f"{file_stem(spec.name)}.toml"
    st.download_button("Save", contents, name, "application/toml", key=key, on_click="ignore")


@st.dialog("A link to this screen")
def _link_dialog() -> None:
    if links.encode(session.draft()):
        st.write("It holds the problem, solver, options, seed, view and step.")
        script = (ASSETS / "link.js").read_text(encoding="utf-8")
        component("vip_link", html=_LINK_BOX, js=script, isolate_styles=False)()
    else:
        st.write("This problem is too large for a link. Hand out its file instead.")
        _save_button("save.instead")
