"""Goes over what was understood, and gives a notice for all that is no plain case."""

from collections.abc import Collection, Sequence

from vipcore.formula.parse.lines import Notices
from vipcore.formula.review import forms, habits, loops, new_names, shapes, whole
from vipcore.formula.review.understood import Understood

__all__ = ["Understood", "review_formulas", "review_problem"]


def review_formulas(problem: Understood, notices: Notices) -> None:
    """The checks that hold for a single formula too, such as an objective."""
    for item in problem.compact.statements():
        with notices.at(item.section, item.line):
            for check in (forms.check, shapes.check, loops.check):
                notices.add_all(check(item, problem))
    habits.check(problem, notices)
    whole.check_symbols(problem, notices)


def review_problem(
    problem: Understood, variables: Sequence[str], parameters: Collection[str], notices: Notices
) -> None:
    """The checks that need every line, and the components paired with their variables."""
    if not problem.scope.declared:
        notices.add_all(new_names.check(variables, problem))
    notices.add_all(whole.check_parameters(parameters, problem))
    whole.check_pairing(variables, problem, notices)
    whole.check_constraints(variables, problem, notices)
