"""python -m vipview.lessons [FILE]... runs lessons and reports where text and truth differ."""

import sys
from pathlib import Path

from vipcore.errors import InputError
from vipview.lessons.files import FOLDER, read_lesson
from vipview.lessons.truth import untruths


def main(files: list[str]) -> int:
    status = 0
    for path in [Path(file) for file in files] or sorted(FOLDER.glob("*.toml")):
        try:
            faults = list(untruths(read_lesson(path)))
        except InputError as error:
            faults = [str(error)]
        print("\n".join(faults) or f"{path.name}: every check holds.")
        status |= bool(faults)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
