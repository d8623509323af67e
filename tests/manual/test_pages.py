"""What the manual's prose names must exist, and what exists must be named."""

import re

import click
import pytest

import moran
from docs.tools import pages
from moran._notices.codes import Code as ClientCode
from moran_engine.notices import Code as ServerCode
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


def test_the_guide_to_warnings_has_one_row_for_each_code_and_no_other():
    rows = re.findall(
        r"^\| `(.*?)` \| .+ \| .+ \|$", TEXTS["docs/guides/warnings.md"], re.MULTILINE
    )
    assert sorted(rows) == sorted([*ServerCode, *(kind.code for kind in ClientCode)])
