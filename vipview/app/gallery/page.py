"""The two tabs, and their cards."""

from base64 import b64encode
from html import escape

import streamlit as st

from vipcore.errors import InputError
from vipcore.resources import ASSETS
from vipview.app import session, store
from vipview.app.gallery import tables
from vipview.app.widgets import literal
from vipview.gallery import thumbnails
from vipview.gallery.cards import Card, read_groups


def show() -> None:
    st.html(ASSETS / "gallery.css")
    problems, thesis = st.tabs(
        ["Problems", "The thesis's tables"], key="gallery.tab", on_change="rerun"
    )
    with problems:
        if problems.open:
            st.caption(
                "Click a card to open it in Explore. Its picture is the model, or else shows S, "
                "the solutions as stars, and how far each point is from rest."
            )
            _groups(of_thesis=False)
    with thesis:
        if thesis.open:
            tables.show()
            _groups(of_thesis=True)


def _groups(of_thesis: bool) -> None:
    groups, faults = read_groups()
    for number, (title, cards) in enumerate(groups.items()):
        if cards[0].is_thesis != of_thesis:
            continue
        st.subheader(literal(title), anchor=False)
        with st.container(key=f"gallery-group-{number}"):
            for card in cards:
                try:
                    _card(card, f"gallery-card-{number}-{card.example}")
                except InputError as error:
                    faults.append(InputError(str(error), card.example))
    for fault in faults:
        st.warning(literal(f"An example is left out. {fault}"))


def _card(card: Card, key: str) -> None:
    thumbnail = thumbnails.saved(card.example, card.spec) or store.FACTS.get(
        ("thumbnail", thumbnails.fingerprint(card.spec)), lambda: thumbnails.draw(card.spec)
    )
    image = f"data:image/png;base64,{b64encode(thumbnail.png).decode()}"
    with st.container(key=key):
        st.html(
            f'<div class="vip-card"><img src="{image}" alt="">'
            f"<div><b>{escape(card.title)}</b><small>{escape(thumbnail.facts)}</small>"
            f"<p>{escape(card.teaches)}</p>"
            f"<small>{escape(card.spec.source or 'Made for VIP Explorer')}</small></div></div>"
        )
        # The style sheet stretches this button, unseen, over the whole card.
        if st.button(literal(f"Open {card.title}"), key=f"open.{key}"):
            draft = card.draft()
            draft.pages["lessons"] = session.draft().page("lessons")
            session.explore(draft)
