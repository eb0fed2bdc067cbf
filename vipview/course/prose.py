"""Markdown with formulas, as a tree of elements that a page builds without parsing any HTML."""

from html import unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin

# Text, or [tag, attributes, children].
Node = str | tuple[str, dict[str, str], list["Node"]]

_READER = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
_READER.use(dollarmath_plugin, double_inline=True, allow_labels=False)
# Those that only lay a formula out. \href and \style would add others.
_LAYOUT = {"display", "displaystyle", "mathvariant", "stretchy", "fence", "form", "accent"}
_LAYOUT |= {"width", "lspace", "rspace", "columnalign", "linethickness", "scriptlevel"}
_FENCES = set("()[]{}|‖⟨⟩")


def prose(markdown: str) -> list[Node]:
    return _nodes(SyntaxTreeNode(_READER.parse(markdown)))


def _nodes(parent: SyntaxTreeNode) -> list[Node]:
    return [node for child in parent.children for node in _converted(child)]


def _converted(node: SyntaxTreeNode) -> list[Node]:
    if node.type.startswith("math"):
        return [_formula(node.content, is_block=node.type != "math_inline")]
    if node.type in ("text", "softbreak"):
        return [node.content or " " * (node.type == "softbreak")]
    if node.type in ("code_inline", "code_block", "fence"):
        code: Node = ("code", {}, [node.content])
        return [code if node.type == "code_inline" else ("pre", {}, [code])]
    if node.type == "link":
        address = str(node.attrs["href"])
        if address.startswith(("https://", "http://")):
            return [("a", {"href": address, "rel": "noreferrer"}, _nodes(node))]
    elif node.tag and not node.hidden:
        return [(node.tag, {}, _nodes(node))]
    return _nodes(node)


def _formula(latex: str, is_block: bool) -> Node:
    try:
        return _mathml(convert_to_element(latex, display="block" if is_block else "inline"))
    except Exception:  # the converter's errors share no base class
        return ("code", {}, [latex])


def _mathml(element: Element) -> Node:
    attributes = {key: value for key, value in element.attrib.items() if key in _LAYOUT}
    text = unescape(element.text or "")
    if element.tag == "mo" and text in _FENCES and "fence" not in attributes:
        attributes["stretchy"] = "false"  # as in TeX, only \left and \right grow
    children: list[Node] = [text] if text else []
    return (element.tag, attributes, [*children, *map(_mathml, element)])
