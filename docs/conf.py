"""Sphinx's settings. The site's source is the whole repository, so links read as they do in it."""

from collections.abc import Callable, Iterable

from sphinx.application import Sphinx

from docs.tools import command_reference, pages, proto_reference, python_reference

project = "Moran"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinx_external_toc",
]
include_patterns = [
    *(page.relative_to(pages.ROOT).as_posix() for page in pages.all_pages()),
    "docs/notebook.py",
]
exclude_patterns = [".*", "build", "**/node_modules"]
external_toc_path = "docs/contents.yml"
myst_heading_anchors = 3
smartquotes = False  # which would turn a flag's two hyphens into a dash

nb_custom_formats = {".py": ["jupytext.reads", {"fmt": "py:percent"}]}
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 280
nb_merge_streams = True

default_role = "code"
autoclass_content = "both"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
maximum_signature_line_length = 80
napoleon_use_ivar = True
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "Moran"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
copybutton_prompt_text = "$ "
copybutton_line_continuation_character = "\\"

_GENERATED: dict[str, Callable[[], Iterable[str]]] = {
    "docs/reference/commands": command_reference.generate,
    "docs/reference/engine": python_reference.engine,
    "docs/reference/protos": proto_reference.generate,
    "docs/reference/python": python_reference.client,
}


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_reference)
    app.connect("autodoc-process-bases", python_reference.public_bases)
    app.connect("autodoc-process-signature", python_reference.hide_private_arguments)


def _add_reference(_: Sphinx, page: str, source: list[str]) -> None:
    if page in _GENERATED:
        source[0] = "\n\n".join([source[0], *_GENERATED[page]()])
