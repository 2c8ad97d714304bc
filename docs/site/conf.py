"""Sphinx's settings. The site loads nothing from the network, and its search needs no server."""

import inspect
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import TextLexer
from reference import as_plain_text
from sphinx.application import Sphinx

import sponge_q

project, release = "sponge-q", sponge_q.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # It would turn the two hyphens of a flag into a dash.
default_role = "code"

add_module_names = False
autodoc_member_order = "groupwise"
autodoc_preserve_defaults = True
autodoc_default_options = {
    "members": True,
    "undoc-members": True,
    # Members come from our own base classes, but not from those of Python or Cirq.
    "inherited-members": "Gate, object, BaseException, int, tuple, Mapping, Sequence",
}
napoleon_custom_sections = [("Fields", "params_style")]
python_use_unqualified_type_names = True
maximum_signature_line_length = 80
toc_object_entries_show_parents = "hide"

html_theme, html_title = "furo", f"sponge-q {release}"
html_math_renderer = "mathml"
html_static_path, html_css_files = ["static"], ["site.css"]
html_copy_source = html_show_copyright = False


def _write_mathml(writer: Any, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    math = convert(node.astext(), display="block" if is_block else "inline")
    if "\\" in math:  # The converter copies a command that it does not know.
        raise ValueError(f"cannot typeset {node.astext()}")
    writer.body.append(f'<div class="formula">{math}</div>' if is_block else math)
    raise nodes.SkipNode


def _prepare(app: Sphinx, kind: str, name: str, thing: Any, options: Any, lines: list[str]) -> None:
    # A result keeps its fields in a base class, whose docstring describes them.
    if kind == "class" and thing.__base__.__name__ == f"{thing.__name__}Data":
        lines += ["", *inspect.getdoc(thing.__base__).splitlines()[1:], ""]
    # Under its own heading, Sphinx would list each attribute a second time.
    lines[:] = as_plain_text("\n".join(lines)).replace("Attributes:", "Fields:").split("\n")


def setup(app: Sphinx) -> None:
    app.add_lexer("openqasm3", TextLexer)
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
    app.connect("autodoc-process-docstring", _prepare, priority=400)
