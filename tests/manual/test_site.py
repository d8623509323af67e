"""The site, built as `make docs` builds it. That runs the notebook."""

import functools
import json
import subprocess
import sys
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest

import moran
import moran_engine.planning
from docs.tools.pages import ROOT
from manual.test_pages import all_flags
from moran_service.cli import main
from support.rpc import METHODS
from support.servers import environment

pytestmark = pytest.mark.timeout(900)  # the first test waits for the whole build


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.links, self.ids, self.words, self.pictures = [], set(), set(), 0
        self.source = path.read_text("utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        named = dict(attributes)
        self.links += [(tag, named[key]) for key in ("href", "src") if key in named]
        self.ids.add(named.get("id"))
        self.pictures += tag == "img"

    def handle_data(self, data):
        self.words.update(data.split())


read = functools.cache(Page)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "docs.tools.site", folder]
    subprocess.run(command, cwd=ROOT, env=environment(), check=True)
    return folder


def test_every_link_leads_somewhere_and_nothing_is_loaded_from_the_network(site):
    paths = list(site.rglob("*.html"))
    assert site / "index.html" in paths
    for path in paths:
        for tag, link in read(path).links:
            url = urlsplit(link)
            if url.netloc:
                assert tag == "a", (path, link)
                continue
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            assert target.is_file(), (path, link)
            assert not url.fragment or url.fragment in read(target).ids, (path, link)


def test_the_reference_has_every_flag_name_call_and_field(site):
    commands, python, engine, protos = (
        read(site / f"docs/reference/{name}.html")
        for name in ("commands", "python", "engine", "protos")
    )
    assert {flag for flag in all_flags(main) if flag[:2] == "--"} - commands.words == {"--version"}
    assert {f"moran.{name}" for name in set(moran.__all__) - set(moran.files.__all__)} <= python.ids
    assert {"moran.Group.fit", "moran.DayForecast.plan", "moran.files.read_bids"} <= python.ids
    assert {f"moran_engine.planning.{name}" for name in moran_engine.planning.__all__} <= engine.ids
    for method in METHODS:
        assert {method.name, *method.input_type.fields_by_name} <= protos.words


def test_the_search_finds_a_term_in_the_glossary(site):
    index = json.loads((site / "searchindex.js").read_text().removeprefix("Search.setIndex(")[:-1])
    assert "docs/reference/glossary" in [index["docnames"][at] for at in index["terms"]["horizon"]]


def test_the_notebook_shows_tables_and_pictures_and_no_warning(site):
    page = read(site / "docs/notebook.html")
    assert page.source.count('class="output text_html"') == 8
    assert page.pictures == 5
    assert "stderr" not in page.source
