import time

import pytest

from moran.cli import spinner
from moran.cli.output import table


def test_columns_line_up_under_wide_characters_and_combining_accents(capsys):
    rows = [("東京", "1.5", "a "), ("Zu\u0308rich", "12.25", "b*"), ("x\ty", "-", "")]
    table(("Market", "Price\n円/kWh", ""), rows)
    assert capsys.readouterr().out.splitlines() == [
        "Market   Price",
        "        円/kWh",
        "東京       1.5   a",
        "Zu\u0308rich   12.25  b*",
        "x\\ty         -",
    ]


def test_the_spinner_turns_on_a_terminal_and_clears_its_line_after_a_fault(capsys, monkeypatch):
    monkeypatch.setattr(spinner, "on_terminal", lambda: True)
    shown, deadline = "", time.monotonic() + 30
    with pytest.raises(KeyError), spinner.busy("Reading"):
        while "/ Reading\r" not in shown and time.monotonic() < deadline:
            time.sleep(0.02)
            shown += capsys.readouterr().err
        raise KeyError
    assert "/ Reading\r" in shown
    assert capsys.readouterr().err.endswith(" " * len("/ Reading") + "\r")
