"""The joined script keeps each module's scope, and the player's folders keep their order."""

import re
import shutil
import subprocess

import pytest

from vipcore.resources import ASSETS
from vipview import javascript

PLAYER = (ASSETS / "player").resolve()
LEVELS = re.findall(r"^\| `(\w+)/`", (PLAYER / "README.md").read_text("utf-8"), re.MULTILINE)


def joined(folder, **modules):
    for name, source in modules.items():
        path = folder / f"{name.replace('_', '/')}.js"
        path.parent.mkdir(exist_ok=True)
        path.write_text(source)
    return javascript.script(folder / "main.js")


def test_no_import_of_the_player_runs_upwards():
    def level(module):
        return LEVELS.index(module.relative_to(PLAYER).parts[0])

    upwards = [
        (module.name, needed.name)
        for module in PLAYER.rglob("*.js")
        for needed in javascript.imported_by(module)
        if needed.is_relative_to(PLAYER) and level(needed) > level(module)
    ]
    assert upwards == []


@pytest.mark.skipif(not shutil.which("node"), reason="It needs Node.")
def test_modules_in_different_folders_may_use_the_same_names(tmp_path):
    script = joined(
        tmp_path,
        low_a="const own = 1;\nexport const value = () => own;\n",
        high_a='import { value as low } from "../low/a.js";\nconst own = 20;\n'
        "export function value() { return own + low(); }\n",
        main='import {\n  value,\n} from "./high/a.js";\nconst own = 300;\n'
        "console.log(own + value());\n",
    )
    command = ["node", "--input-type=module"]
    assert subprocess.check_output(command, input=script, text=True).strip() == "321"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("export let a = 1;\n", "cannot be joined: export let"),
        ('import * as all from "./b.js";\n', "cannot be joined: import"),
        ('import { b } from "./main.js";\n', "imports itself"),
    ],
)
def test_a_form_that_would_change_its_meaning_is_refused(tmp_path, source, message):
    with pytest.raises(ValueError, match=message):
        joined(tmp_path, a=source, main='import { a } from "./a.js";\n')


def test_a_line_that_begins_with_a_type_cast_is_kept(tmp_path):
    source = "/** @type {any} */ (window).open();\nconst b = 1;\n/** A comment. */\nconst c = 2;\n"
    assert joined(tmp_path, main=source) == source.replace("/** A comment. */\n", "")
