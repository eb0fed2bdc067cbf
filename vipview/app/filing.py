"""Build, open, save and link: the buttons at the foot of the sidebar."""

from typing import Any

import streamlit as st

from vipcore.decoding import encoding_notices
from vipcore.errors import InputError
from vipview.app import adapter, editor, fields, session
from vipview.app.lessons import writing
from vipview.editing import edits, saving
from vipview.editing.work import Work
from vipview.exports import file_stem

BUILDING = "is_building"  # in the session's memory, while the dialog of Build is open


def filing_buttons() -> None:
    if adapter.is_preview():
        return
    draft, memory = session.draft(), session.memory()
    with st.sidebar:
        writing.take_button()
    with st.sidebar, st.container(horizontal=True, gap="xsmall", key="filing"):
        if fields.pressed("Build", help="From an objective, a game, a network or matrices."):
            memory[BUILDING] = True
        with st.popover("Open"):
            label, endings = "A problem file or a Gambit game", ["toml", "txt", "nfg"]
            fields.upload(label, endings, edits.edit("file"), key="upload", opens=True)
        fields.download(
            "Save",
            f"{file_stem(draft.text['name'])}.toml",
            lambda: saving.file_of(draft, editor.edited().problem),
        )
        fields.part("link", "Link", width="content", save=edits.edit("press", key="Save"))
    if memory.get(BUILDING):
        # SymPy takes a second to import, and only the builders need it.
        from vipview.app.builder import build_dialog

        build_dialog()


@edits.kind("file")
def _open(work: Work, value: dict[str, Any], entry: str = "") -> None:
    try:
        name, data = fields.uploaded(value)
        work.open(saving.draft_of(data, name), entry=entry)
    except InputError as error:
        raise InputError(f"The file was not opened. {error}") from None
    work.said.extend(encoding_notices(data))
