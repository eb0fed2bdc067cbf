"""python -m vipview.gallery [EXAMPLE]... draws those thumbnails, or all missing and stale ones."""

import sys

from vipcore.errors import InputError
from vipcore.files import example_names, example_spec
from vipview.gallery import thumbnails


def main(examples: list[str]) -> int:
    for name in examples or example_names():
        try:
            spec = example_spec(name)
            if examples or not thumbnails.saved(name, spec):
                (thumbnails.FOLDER / f"{name}.png").write_bytes(thumbnails.draw(spec).png)
                print(f"Drew {name}.png")
        except InputError as error:
            print(f"{name}: {error}", file=sys.stderr)
            return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
