"""All the lessons and the gallery as a folder of static pages, with one copy of the scripts."""

import re
import shutil
from collections.abc import Iterator, Mapping
from html import escape
from pathlib import Path

from vipcore import typeset
from vipview.course import page
from vipview.gallery import thumbnails
from vipview.gallery.cards import Card
from vipview.lessons.files import Lesson, lesson_of
from vipview.lessons.staging import stage
from vipview.player.bundle import PLOTLY_SCRIPT
from vipview.player.document import document
from vipview.stage import modes

_LONGEST_FORMULAS = 700  # characters of LaTeX that fit beside a picture


def write_site(
    folder: Path, lessons: Mapping[str, Lesson], groups: Mapping[str, list[Card]]
) -> Iterator[Path]:
    """Writes the pages, and gives the path of each once it is written."""
    for part in ("shared", "lessons", "gallery"):
        (folder / part).mkdir(parents=True, exist_ok=True)

    def written(name: str, text: str) -> Path:
        (folder / name).write_text(text, encoding="utf-8")
        return folder / name

    shutil.copyfile(PLOTLY_SCRIPT, folder / "shared" / "plotly.js")
    written("shared/course.js", page.script())
    written("shared/course.css", page.styles())
    items = []
    for name, lesson in lessons.items():
        yield written(f"lessons/{name}.html", page.lesson_html(lesson, "../"))
        items.append(f"<li>{_link(f'lessons/{name}.html', lesson.title, lesson.idea)}</li>")
    index = [f"<h1>Variational inequalities</h1><h2>Lessons</h2><ol>{''.join(items)}</ol>"]
    for heading, cards in groups.items():
        items = []
        for card in cards:
            name = f"gallery/{card.example}"
            picture = thumbnails.saved(card.example, card.spec) or thumbnails.draw(card.spec)
            (folder / f"{name}.png").write_bytes(picture.png)
            yield written(f"{name}.html", page.lesson_html(_as_lesson(card, heading), "../"))
            image = f'<img src="{escape(name)}.png" alt="" loading="lazy">'
            items.append(f"<li>{_link(f'{name}.html', card.title, card.teaches, image)}</li>")
        index.append(f"<h2>{escape(heading)}</h2><ul>{''.join(items)}</ul>")
    index.append("<p>These pages are recordings. In VIP Explorer you can change any problem.</p>")
    head = '<link rel="stylesheet" href="shared/course.css">'
    body = f'<main class="course-index">{"".join(index)}</main>'
    yield written("index.html", document("Variational inequalities", head, body))


def _link(address: str, title: str, words: str, image: str = "") -> str:
    both = f"<span><b>{escape(title)}</b>{escape(words)}</span>"
    return f'<a href="{escape(address)}">{image}{both}</a>'


def _as_lesson(card: Card, heading: str) -> Lesson:
    """A card is a lesson of one step, which shows its run."""
    draft = card.draft()
    run = {**draft.solver_options, "solver": draft.solver, "seed": draft.seed}
    picture = {"example": card.example, "run": run, "view": card.view, "frame": -1}
    step = {"title": card.title, "pictures": [picture]}
    table = {"title": heading, "idea": card.teaches, "steps": [step]}
    result = stage(lesson_of(table).steps[0].pictures[0]).result
    if card.view == "auto" and card.spec.picture:
        picture["view"] = modes(result.problem)[0]
    formulas = typeset.whole(result.problem)
    parts = [
        _plain(card.spec.description if card.spec.description != card.teaches else ""),
        f"$$\n{formulas}\n$$" if len(formulas) <= _LONGEST_FORMULAS else "",
        _plain(result.message),
        _plain(card.spec.source),
    ]
    return lesson_of(table | {"steps": [step | {"text": "\n\n".join(filter(None, parts))}]})


def _plain(text: str) -> str:
    """Markdown that shows the text as it is."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)
