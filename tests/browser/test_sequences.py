"""Random actions in a hurry, over a bad network, end where the same actions end one at a time.

`Patient` applies each action to a session of its own and draws the page before the next. A browser
that waits after every action must agree with it too. VIP_SEQUENCES sets the count of sequences
with the route, and again without it; each goes on from where the last one ended.
"""

import json
import os
import random
from contextlib import ExitStack
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.browser.harness import settle, streamlit_server
from tests.browser.relay import port_of, relay_to
from tests.browser.steps import field, link_to
from vipview.app import dragging, editor, explore, shell  # noqa: F401 (shell registers the edits)
from vipview.app.visitor import Preview, Visitor, current
from vipview.editing import edits, links, saving
from vipview.editing.work import Work
from vipview.player.component import hosted_by

pytestmark = pytest.mark.browser
SEQUENCES = int(os.environ.get("VIP_SEQUENCES", "2"))
RESTART_EVERY = 25
LINK = link_to("fold", solver="rjn")
LABELS = {"F": "F, a component a line", "constraints": "Constraints"}
WALL = "wall 1"  # the upper bound of x, in every problem here

# In the page, so that no new picture comes between aiming at a handle and taking it.
_TAKE = """([name, target]) => {
  const node = document.querySelector(`.vip-handle[data-name="${name}"]`);
  const { player } = document.querySelector(".vip-player") ?? {};
  const frame = player?.panes[0]?.view?.frame;
  const spec = player?.handles.specs.find((each) => each.name === name);
  if (!node || !frame || !spec) return false;
  const from = name === "start" ? spec.points[0] : [0, 0];
  const shift = [frame.x(target[0]) - frame.x(from[0]), frame.y(target[1]) - frame.y(from[1])];
  window.vipMove = (type, share) => {
    const [clientX, clientY] = shift.map((length) => 500 + share * length);
    const settings = { clientX, clientY, pointerId: 1, isPrimary: true, bubbles: true };
    (share ? window : node).dispatchEvent(new PointerEvent(type, settings));
  };
  window.vipMove("pointerdown", 0);
  window.vipMove("pointermove", Math.max(0.5, 8 / Math.hypot(...shift)));
  return true;
}"""
_SLIDE = """(slider, value) => {
  slider.valueAsNumber = value;
  slider.dispatchEvent(new Event("input"));
}"""
_FRAMES = "document.querySelector('.vip-player').player.panes[0].picture.frames"


def random_actions(seed, depth, restarts, has_every_kind):
    """A sequence, and how often Back can be pressed after it."""
    chance, actions = random.Random(seed), []

    def number(low, high):
        return round(chance.uniform(low, high), 2) + 0.0  # no slider gives -0

    def typed(name, text):
        return "type", name, text, chance.choice(["blur", "Control+Enter", None])

    makers = {
        "F": lambda: [typed("F", f"a + {number(0.6, 1.6)} x - x^3\ny - x/2")],
        "S": lambda: [typed("constraints", f"-1.2 <= x <= {number(0.9, 1.4)}\n-1 <= y <= 1")],
        "mistake": lambda: [typed("F", "a + (x"), ("save",), ("press", "Undo")],
        "option": lambda: [("option", str(number(0.1, 0.9)))],
        "undo": lambda: [("press", "Undo")] * chance.randint(1, 4),
        "redo": lambda: [("press", "Undo")] * 2 + [("press", "Redo")] * 2,
        "slide": lambda: [("slide", number(-0.3, 0.3))],
        "start": lambda: [("drag", "start", [number(-0.8, 0.5), number(-0.8, 0.8)])],
        "wall": lambda: [("drag", WALL, [chance.choice([-0.0731, 0.1137]), 0])],
        "open": lambda: [("open",)],
        "back": lambda: [("back",)],
        "save": lambda: [("save",)],
        "drop": lambda: [("drop",)],
        "reload": lambda: [("reload",)],
    }
    kinds = chance.choices(list(makers), k=5)
    for kind in ["open", *chance.sample(list(makers), len(makers))] if has_every_kind else kinds:
        if kind != "back" or depth:
            depth = min(depth + (kind == "open") - (kind == "back"), 8)
            actions += makers[kind]()
    if restarts:
        actions.insert(chance.randrange(len(actions) + 1), ("restart",))
    return [(action, chance.uniform(0, 400)) for action in [*actions, ("save",)]], depth


def undo_steps(work):
    drafts = [record.draft() for record in (*work.history.past, *work.history.future)]
    return [(draft.text, draft.solver_options) for draft in drafts]


class Patient:
    """What the actions come to without a browser, a network or any hurry."""

    def __init__(self):
        self.visitor = Visitor(dict(parse_qsl(LINK[1:])))
        self.files, self.entries, self.gesture = [], [], 0
        self.draw()

    def edit(self, kind, **arguments):
        self.visitor.change(edits.change_of(edits.edit(kind, **arguments)))
        assert not self.visitor.work.said

    def do(self, action):
        work = self.visitor.work
        match action:
            case "type", name, text, _:
                self.edit("text", name=name, value=text)
            case "option", text:
                self.edit("option", solver="rjn", name="delta_max", value=text)
            case "press", name:
                self.edit(name.lower())
            case "slide", value:
                self.edit("parameter", name="a", value=str(value))
            case "drag", name, point:
                self.gesture += 1
                move = {"name": name, "gesture": self.gesture, "grabbed": [0, 0], "point": point}
                move |= {"held": False, "extent": [[0, 0], [1, 1]]}
                self.edit("drag", key="", value=move)
            case ("open",):
                self.entries.append(work.entry)
                self.edit("example", value="fold")
            case ("back",):
                self.edit("address", query={}, entry=self.entries.pop())
            case ("save",):
                with current(self.visitor):
                    self.files.append(saving.file_of(work.draft, editor.edited().problem))

    def draw(self):
        """What the frames of the picture say."""
        preview = Preview()
        with current(self.visitor.drawing(preview)), hosted_by(dragging.PlayerHost()):
            explore.show()
        frames = json.loads(preview.pictures["explore.player"]["panels"][0]["payload"])["frames"]
        return [frame["text"] for frame in frames]


class Tab:
    """The same actions in Chromium."""

    def __init__(self, page, relay, servers):
        self.page, self.relay, self.servers, self.downloads = page, relay, servers, []
        page.on("download", lambda download: self.downloads.append(download))
        page.goto(relay.url + LINK)
        settle(page)

    def type(self, box, text, ending):
        self.page.evaluate("document.activeElement.blur()")
        box.fill(text)
        if ending == "blur":
            box.blur()
        elif ending:
            box.press(ending)

    def do(self, action):
        page = self.page
        match action:
            case "type", name, text, ending:
                self.type(field(page, LABELS[name]), text, ending)
            case "option", text:
                self.type(field(page, "Largest box"), text, "Enter")
            case "press", name:  # as for a user, nothing happens if it is disabled
                page.get_by_role("button", name=name).evaluate("button => button.click()")
            case "slide", value:
                # A hand keeps the slider that it took, even if a reconnection rebuilds the page.
                slider = page.get_by_role("slider", name="a", exact=True).element_handle()
                slider.evaluate("(slider) => slider.dispatchEvent(new PointerEvent('pointerdown'))")
                for place in (value + 0.2, value + 0.1, value):
                    slider.evaluate(_SLIDE, place)
                page.evaluate("dispatchEvent(new PointerEvent('pointerup'))")
            case "drag", name, point:
                page.wait_for_function(_TAKE, arg=[name, point], polling=20)
                for kind, share in (("pointermove", 0.8), ("pointermove", 1), ("pointerup", 1)):
                    page.evaluate(f"vipMove('{kind}', {share})")
            case ("open",):
                box = page.get_by_role("combobox", name="Example")
                box.fill("fold")
                box.press("Enter")
            case ("back",):
                # Playwright takes any writing of the address for the end of Back, and a reload
                # before the true end would cancel it.
                place = page.evaluate("navigation.currentEntry.index")
                page.go_back()
                page.wait_for_function(f"navigation.currentEntry.index < {place}", polling=10)
            case ("save",):
                page.get_by_role("button", name="Save").dispatch_event("click")
            case ("drop",):
                self.relay.drop()
            case ("reload",):
                page.reload()
                page.locator(".vip-player").wait_for()
            case ("restart",):
                self.relay.port = port_of(self.servers.pop())
                self.relay.drop()

    def assert_like(self, patient):
        page, draft = self.page, patient.visitor.work.draft
        settle(page)
        for name, label in LABELS.items():
            assert field(page, label).input_value() == draft.text[name], name
        assert links.decode(dict(parse_qsl(urlsplit(page.url).query))).as_data() == draft.as_data()
        assert [frame["text"] for frame in page.evaluate(_FRAMES)] == patient.draw()
        kept = Work.restored(page.evaluate("vipStream.kept.work"))
        assert undo_steps(kept) == undo_steps(patient.visitor.work)
        if len(self.downloads) < len(patient.files):
            page.wait_for_event("download", lambda _: len(self.downloads) >= len(patient.files))
        assert [each.path().read_text() for each in self.downloads] == patient.files
        self.downloads.clear()
        patient.files.clear()


def play(page, relay, seeds, is_hurried):
    patient, depth = Patient(), 0
    with ExitStack() as stack:
        tab = Tab(page, relay, [])
        for place, seed in enumerate(seeds):
            restarts = is_hurried and place % RESTART_EVERY == 1
            if restarts:  # To the browser, a restart is a lost connection and then a new process.
                tab.servers.append(stack.enter_context(streamlit_server()))
            actions, depth = random_actions(seed, depth, restarts, is_hurried and not place)
            print(seed, [action for action, _ in actions], flush=True)
            for action, pause in actions:
                patient.do(action)
                tab.do(action)
                page.wait_for_timeout(pause) if is_hurried else settle(page)
            tab.assert_like(patient)


@pytest.mark.parametrize("has_route", [True, False])
def test_actions_in_a_hurry(page, server, has_route):
    with relay_to(server, passes_route=has_route) as relay:
        first = 1000 * has_route
        play(page, relay, range(first, first + SEQUENCES), is_hurried=True)
        assert bool(relay.route_messages) == has_route


def test_actions_one_at_a_time(page, server):
    with relay_to(server, longest_delay=0) as relay:
        play(page, relay, range(1000, 1002), is_hurried=False)
