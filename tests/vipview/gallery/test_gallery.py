from dataclasses import replace
from io import BytesIO
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image, ImageColor

from vipcore.driver import drive
from vipcore.experiments.tables import rerun, thesis_tables
from vipcore.files import example_names, example_spec
from vipcore.spec import Spec
from vipview.app.gallery.tables import rerun_rows
from vipview.gallery import thumbnails
from vipview.gallery.cards import read_groups
from vipview.gallery.comparison import table_html
from vipview.theme import STYLES

GROUPS, FAULTS = read_groups()
CARDS = {card.example: card for cards in GROUPS.values() for card in cards}
LISTED = [name for name, card in CARDS.items() if card.run]
UNSOLVED = {
    "no_solution": "no_solution",
    "rotation": "not_found",
    "limit_cycle": "not_found",
}  # which is what they teach


def test_every_example_has_one_card():
    assert not FAULTS
    assert sorted(card.example for cards in GROUPS.values() for card in cards) == example_names()


@pytest.mark.parametrize("name", LISTED)
def test_a_card_opens_a_run_that_fits(example, name):
    card, problem = CARDS[name], example(name)
    result = drive(problem, card.draft().settings(problem))
    assert result.solver.name == card.run["solver"]
    assert result.status == UNSOLVED.get(name, "solved")
    thumbnail = thumbnails.saved(name, card.spec)
    assert thumbnail, "Run python -m vipview.gallery"
    assert thumbnail.facts.startswith(f"{problem.n} variable")


def test_an_unlisted_example_gets_a_plain_card_and_a_faulty_one_is_named(tmp_path):
    catalogue = tmp_path / "gallery.toml"
    catalogue.write_text('[[groups]]\ntitle = "A"\ncards = [{example = "disk"}, {example = "dsk"}]')
    groups, [fault] = read_groups(catalogue)
    assert [card.example for card in groups["A"]] == ["disk"]
    assert "Did you mean 'disk'" in str(fault)
    plain = {card.example: card for card in groups["More examples"]}
    assert plain["herd"].teaches == example_spec("herd").description


def test_a_thumbnail_goes_stale_with_the_mathematics_only():
    spec = example_spec("disk")
    assert thumbnails.saved("disk", replace(spec, name="Renamed"))
    assert not thumbnails.saved("disk", replace(spec, F=("x", "y")))
    assert not thumbnails.saved("absent", spec)


def test_a_thumbnail_has_its_star_on_the_solution():
    spec = Spec(("x - 0.8", "y - 0.3"), ("0 <= x <= 1", "0 <= y <= 1"))
    thumbnail = thumbnails.draw(spec)
    pixels = np.asarray(Image.open(BytesIO(thumbnail.png)).convert("RGB"), dtype=int)

    def where(role):
        return np.argwhere(np.abs(pixels - ImageColor.getrgb(STYLES[role].light)).max(axis=2) < 60)

    low, high = where("set").min(axis=0), where("set").max(axis=0)
    down, across = (where("solution").mean(axis=0) - low) / (high - low)
    assert (across, 1 - down) == pytest.approx((0.8, 0.3), abs=0.02)
    assert thumbnail.facts == "2 variables · box"


def test_the_table_says_what_is_missing_or_not_comparable():
    table = thesis_tables()["3.2"]
    row = next(row for row in table.rows if row.name == "kojshin")
    ours = rerun(row)
    html = table_html(table, {"kojshin": ours, "badfree": "<b>"})
    rows = {row.name: part for row, part in zip(table.rows, html.split("<tbody>")[1:], strict=True)}
    assert "4,023" in rows["kojshin"]
    assert f"{ours.figures['NF']:,.0f}" in rows["kojshin"]
    assert "comparable" not in rows["kojshin"]
    assert "Missing." in rows["games"]
    assert "Not comparable." in rows["powell"]
    assert "&lt;b&gt;" in rows["badfree"]


def test_a_stopped_table_keeps_whole_rows_only():
    table = thesis_tables()["5.1"]
    job = SimpleNamespace(partial={})
    job.should_stop = lambda: len(job.partial) == 1
    first, second = rerun_rows(table, 1, job).values()
    assert first.figures == rerun(table.rows[0]).figures
    assert second == "stopped"
