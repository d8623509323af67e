"""The tools that keep the manual true must themselves notice what is false."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from docs.tools import agreement, pages, running

SHOWN = "spot on 2025-06-17, fitJobs/8 in 1.4 s\n19  18:00  133.08  9,446  +0.08  93%  24\n"
PAGE = """
```sh
moran serve
moran push a \\
    b.csv
```

```text
moran fit MARKET
```

<!-- show :1 -1 -->
```console
$ echo one
old
$ seq 4
```

```python
print(6 * 7)
```

```text
```
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [("Jobs/8", "Jobs/12"), ("1.4 s", "21.0 s"), ("133.08", " 133.9"), ("+0.08", "+0.09")],
)
def test_job_numbers_times_and_rounding_may_differ(old, new):
    assert agreement.agree(SHOWN, SHOWN.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("06-17", "06-18"), ("2025", "2026"), ("18:00", "18:01"), ("spot", "gas")),
        *(("133.08", "135.08"), ("9,446", "9,646"), ("+0.08", "-0.08"), ("93%", "95%")),
        *(("93%", "93"), ("24\n", "25\n"), ("24\n", "24\nWarning\n")),
    ],
)
def test_words_dates_and_figures_may_not(old, new):
    assert not agreement.agree(SHOWN, SHOWN.replace(old, new))


def test_only_examples_that_end_by_themselves_are_found():
    found = [example.code.split() for example in pages.examples(PAGE)]
    assert [words[0] for words in found] == ["moran", "echo", "seq", "print(6"]
    assert found[0] == ["moran", "push", "a", "b.csv"]


def test_each_output_has_its_own_place(monkeypatch):
    monkeypatch.setenv("MORAN_SERVER", "unused")
    page = PAGE[PAGE.index("<!--") :]
    found = [(page[place], printed) for place, printed in running.outputs(page)]
    assert found == [("old\n", "one\n"), ("", "1\n...\n4\n"), ("", "42\n")]


def test_a_command_may_fail_only_where_the_page_shows_its_error(monkeypatch):
    monkeypatch.setenv("MORAN_SERVER", "unused")
    page = "```console\n$ moran clear no-such-file.csv\n{}```\n"
    with pytest.raises(running.ExampleError, match="ended with 2"):
        list(running.outputs(page.format("")))
    ((_, printed),) = running.outputs(page.format("Error: old\n"))
    assert "no-such-file.csv" in printed


@given(st.sets(st.integers(0, 7)))
def test_dots_stand_exactly_where_lines_are_left_out(kept):
    example = pages.Example("", lines=tuple(slice(n, n + 1) for n in kept))
    shown = example.shortened("".join(f"{n}\n" for n in range(8))).split()
    runs = "".join(str(n) if n in kept else " " for n in range(8))
    assert [line for line in shown if line != "..."] == list(runs.replace(" ", ""))
    assert shown.count("...") == len("".join("x" if c == " " else " " for c in runs).split())
