import pytest

from release.records import RELEASES, REQUIRED, breaks, read, require_no_breaks, write


def test_there_is_a_release_to_hold_the_code_to():
    assert RELEASES  # with none, pytest would skip every comparison


def test_a_lost_or_changed_fact_fails_by_its_place():
    with pytest.raises(AssertionError, match="a > b: gone\na > c: lost 2\na > d: was 1, is 2"):
        require_no_breaks({"a": {"b": 1, "c": [1, 2], "d": 1}}, {"a": {"c": [1, 3], "d": 2}})


def test_only_a_new_requirement_breaks():
    released = {REQUIRED: [["--from"], ["--to"]]}
    assert breaks(released, {REQUIRED: [["--first", "--from"]]}) == []
    assert breaks({"a": {}}, {"a": released}) == [
        "a: --from is newly required",
        "a: --to is newly required",
    ]


def test_a_record_reads_back_in_order(tmp_path):
    facts = {f"line {99 - number}": {"takes": ["é", None] * number} for number in range(30)}
    write(tmp_path / "facts.json", facts)
    assert list(read(tmp_path / "facts.json").items()) == list(facts.items())
