"""What the manual's prose names must exist, and what exists must be named."""

import ast
import re

import click
import pytest

import moran
from docs.tools import pages
from moran_service.cli import main

TEXTS = {
    page.relative_to(pages.ROOT).as_posix(): page.read_text("utf-8") for page in pages.all_pages()
}
OTHER_PROGRAMS = re.compile(
    r"^(docker|buf curl|jupytext) (.*\\\n)*.*|`(buildah|docker) .*?`", re.MULTILINE
)


def all_flags(command):
    yield from (flag for one in command.params for flag in (*one.opts, *one.secondary_opts))
    if isinstance(command, click.Group):
        for name in command.list_commands(click.Context(command)):
            yield from all_flags(command.commands[name])


def source_texts():
    """Every string in the product, with adjacent parts joined."""
    for folder in ("moran_engine", "service", "clients/python/moran"):
        for file in (pages.ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text("utf-8"))):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    yield node.value


@pytest.mark.parametrize("page", TEXTS)
def test_every_command_and_flag_on_a_page_exists(page):
    text = OTHER_PROGRAMS.sub("", TEXTS[page])
    flags = {"--help", *all_flags(main)}
    assert set(re.findall(r"(?<![\w-])--[a-z]+(?:-[a-z]+)*(?![\w-])", text)) <= flags
    assert set(re.findall(r"`moran ([a-z][a-z-]+)", text)) <= set(main.commands)


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\(([\w/.-]+\.md)", TEXTS["README.md"]))
    assert linked == TEXTS.keys() - {"README.md"}


def test_every_picture_is_shown():
    shown = {name for text in TEXTS.values() for name in pages.pictures(text)}
    assert shown == {picture.name for picture in pages.PICTURES.iterdir()}


def test_every_exception_has_its_exit_code_in_the_manual():
    page = TEXTS["docs/integrating/calls.md"]
    errors = {name for name in moran.__all__ if name.endswith("Error")} - {"MoranError"}
    assert set(re.findall(r"`(\w+Error)`", page)) == errors


def test_the_words_by_which_warnings_are_looked_up_are_the_products():
    cells = re.findall(r"^\| (`.*?) \|", TEXTS["docs/guides/warnings.md"], re.MULTILINE)
    quoted = [words for cell in cells for words in re.findall(r"`(.*?)`", cell)]
    source = "\n".join(source_texts())
    assert len(quoted) > 25
    assert [words for words in quoted if words not in source] == []
