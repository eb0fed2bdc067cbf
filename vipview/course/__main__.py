"""python -m vipview.course FOLDER writes all the lessons and the gallery there, as static pages."""

import sys
from pathlib import Path

from vipview.course.site import write_site
from vipview.gallery.cards import read_groups
from vipview.lessons.files import FOLDER, read_folder


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print(__doc__, file=sys.stderr)
        return 2
    (lessons, bad_lessons), (groups, bad_cards) = read_folder(FOLDER), read_groups()
    for fault in [*bad_lessons, *bad_cards]:
        print(f"Left out: {fault}", file=sys.stderr)
    for path in write_site(Path(arguments[0]), lessons, groups):
        print(path)
    return 1 if bad_lessons or bad_cards else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
