import numpy as np
import pytest

from vipcore import InputError, Problem, solve
from vipcore.builders import from_network
from vipview.editing import links
from vipview.editing.draft import Draft
from vipview.editing.roads import with_link_closed, with_link_tolled, with_node_moved
from vipview.views.layout import node_places


def read(text):
    problem = Problem.from_spec(Draft(text).spec())
    assert problem.picture
    return problem


def clicked(tool, text, *given):
    return tool(read(text), text, *given)


def total(text):
    problem = read(text)
    return problem.picture.total(solve(problem).solutions[0].x[None]).item()


def test_closing_braess_bridge_speeds_everyone_up_and_a_second_click_opens_it():
    text = Draft.of_example("braess").text
    closed = clicked(with_link_closed, text, 4)
    assert (total(text) / 6, total(closed) / 6) == pytest.approx((92, 83))
    assert clicked(with_link_closed, closed, 4) == text


def test_the_last_way_cannot_be_closed():
    text = clicked(with_link_closed, Draft.of_example("pigou").text, 0)
    with pytest.raises(InputError, match="Link 2 cannot be closed"):
        clicked(with_link_closed, text, 1)


@pytest.mark.parametrize(("name", "least"), [("pigou", 0.75), ("braess", 498)])
def test_tolls_on_the_busy_links_lead_to_the_system_optimum(name, least):
    text = Draft.of_example(name).text
    for link in {"pigou": [1], "braess": [0, 1, 2, 3]}[name]:
        text = clicked(with_link_tolled, text, link)
    assert total(text) == pytest.approx(least)


def test_a_toll_is_written_into_a_vector_formula_and_a_second_click_lifts_it():
    text = Draft.of_example("traffic").text
    tolled = clicked(with_link_tolled, text, 3)
    assert tolled["F"] == "A^T t + toll4*[0; 1; 1; 0]"
    assert total(tolled) != pytest.approx(total(text))
    assert total(clicked(with_link_tolled, tolled, 3)) == pytest.approx(total(text))


def test_a_toll_that_does_not_fit_into_f_is_refused():
    with pytest.raises(InputError, match="cannot be written into this F"):
        clicked(with_link_tolled, Draft.of_example("spatial_prices").text, 0)


def test_a_dragged_node_moves_alone_and_travels_in_a_link():
    draft = Draft.of_spec(from_network('"a: #1", B, f\nB, C, f\n"a: #1", C, 3', '"a: #1", C, 2'))
    before = node_places(read(draft.text).picture)
    draft.text = clicked(with_node_moved, draft.text, "a: #1", np.array([0.25, 7.0]))
    after = node_places(read(links.decode(links.encode(draft)).text).picture)
    assert after == pytest.approx(np.array([[0.25, 1], *before[1:]]), abs=1e-3)
