"""Reads the text that Octave's `save` writes by default.

Lines such as '# type: sparse matrix' say what the numbers mean. Read as a table, a sparse matrix
would give its indices, and two variables would be stacked.
"""

import re

from vipcore.builders.array_files import Arrays
from vipcore.builders.matrix_market import read_matrix_market
from vipcore.errors import InputError

_KEY = re.compile(r"\s*[#%] *(\w+): *(.*?)\s*")
_KINDS = re.compile(
    r"(?:global )?(?:(sparse|diagonal|float diagonal) )?(?:float |bool |u?int\d+ )?matrix"
    r"|(?:global )?(?:(?:float |u?int\d+ )?scalar|bool)"
)


def is_octave_text(text: str) -> bool:
    """Its variables have a type, and then a size unless they have a name."""
    kind = r"^[ \t]*[#%] *(?:name:.*\n[ \t]*[#%] *type:|type:.*\n[ \t]*[#%] *(?:nnz|rows|ndims):)"
    return bool(re.search(kind, text, re.MULTILINE))


def read_octave_text(text: str) -> Arrays:
    """Each variable's rows, or the reason why it cannot be used."""
    blocks: list[tuple[dict[str, str], list[list[str]]]] = [({}, [])]
    for line in text.split("\n"):
        if key := _KEY.fullmatch(line):
            if key[1] in ("name", "type") and key[1] in blocks[-1][0]:
                blocks.append(({}, []))
            blocks[-1][0][key[1]] = key[2]
        elif "type" in blocks[-1][0] and line.strip() and line.lstrip()[0] not in "#%":
            blocks[-1][1].append(line.split())
    if any(re.search("struct|cell", keys.get("type", "")) for keys, _ in blocks):
        # Their fields are written just as variables are, and could be taken for those.
        raise InputError("The file holds a struct or a cell array. Save the matrices alone.")
    arrays: Arrays = {}
    for keys, lines in blocks:
        try:
            arrays[keys.get("name", "array")] = _rows(keys, lines)
        except InputError as error:
            arrays[keys.get("name", "array")] = error.cause
    return arrays


def _rows(keys: dict[str, str], lines: list[list[str]]) -> list[list[str]]:
    """Every layout is one of Matrix Market's, once its lines are arranged so."""
    if not (kind := _KINDS.fullmatch(keys.get("type", ""))):
        raise InputError(
            f"Its type is '{keys.get('type', '')[:30]}'. Save it as a full real matrix."
        )
    size, layout = [keys.get("rows", "1"), keys.get("columns", "1")], "coordinate"
    if "ndims" in keys:
        if keys["ndims"] != "2" or not lines:
            raise InputError("It must have two dimensions.")
        (size, *lines), layout = lines, "array"
    elif kind[1] == "sparse":
        size.append(keys.get("nnz", str(len(lines))))
    elif kind[1]:
        lines = [[str(i), str(i), *words] for i, words in enumerate(lines, 1)]
        size.append(str(len(lines)))
    elif {(str(len(lines)), str(len(words))) for words in lines} == {tuple(size)}:
        return lines
    else:
        raise InputError(f"It should have {size[0][:9]} rows of {size[1][:9]} numbers.")
    if layout == "coordinate" and size[2] != str(len(lines)):
        raise InputError(f"It should have {size[2][:9]} entries, but has {len(lines)}.")
    heading = ["%%MatrixMarket matrix", layout, "real general"]
    matrix = read_matrix_market("\n".join(map(" ".join, [heading, size, *lines])), "")
    return [[str(number) for number in row] for row in matrix]
