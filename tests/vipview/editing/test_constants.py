import numpy as np
import pytest

from vipcore import Problem
from vipview.editing.constants import with_q
from vipview.editing.draft import Draft

M = "M = [[1, 3], [2, 1]]\n"


@pytest.mark.parametrize(
    ("F", "parameters", "new_F", "new_parameters"),
    [
        ("M x + q", M + "q = [-3, -2]  # drag", None, M + "q = [0.5, -1]  # drag"),
        ("M x - b", M + "b = (3, 2)", None, M + "b = [-0.5, 1]"),
        ("x + 3y - 3  # first\n2x + y", "", "x + 3y + 0.5  # first\n2x + y - 1", None),
        ("x + 3y + a; 2x + y - b", "a = 1\nb = 2", None, "a = 0.5\nb = 1"),
        ("a x + y + a; y - 2", "a = 1", "a x + y + a - 0.5; y - 1", None),
        ("1 + x; 2(y - 1)", "", "1 + x - 0.5; 2(y - 1) + 1", None),
        ("M x", M, "x1 + 3*x2 + 0.5\n2*x1 + x2 - 1", None),
    ],
)
def test_q_is_written_where_the_text_has_it(F, parameters, new_F, new_parameters):
    draft = Draft.of_example("rotation")
    draft.text = dict.fromkeys(draft.text, "") | {"F": F, "parameters": parameters}
    text, is_written_out = with_q(draft, Problem.from_spec(draft.spec()), np.array([0.5, -1]))
    draft.text.update(text)
    assert (draft.text["F"], draft.text["parameters"]) == (new_F or F, new_parameters or parameters)
    assert Problem.from_spec(draft.spec()).evaluate(np.zeros((1, 2))).tolist() == [[0.5, -1]]
    assert is_written_out == (F == "M x")
