"""What a run found, in words and in HTML: the count, the solutions, and why each is one."""

from vipview.answer.counting import count_sentence
from vipview.answer.listing import answer_html

__all__ = ["answer_html", "count_sentence"]
