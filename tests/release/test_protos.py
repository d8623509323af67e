import shutil

import pytest

from release import protos
from release.records import RELEASES, ROOT, each_release


@each_release
def test_the_protos_keep_the_release(release):
    assert protos.breaks(release / "protos.binpb", ROOT / "protos") == []


def breaks_after(old, new, tmp_path):
    file = shutil.copytree(ROOT / "protos", tmp_path / "protos") / "moran/v1/job.proto"
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new))
    return protos.breaks(RELEASES[0] / "protos.binpb", tmp_path / "protos")


@pytest.mark.parametrize(
    ("old", "new", "report"),
    [
        ("int32 attempts = 4;", "", '"attempts" on message "JobStatus" was deleted'),
        ("int32 attempts = 4;", "int32 tries = 4;", 'from "attempts" to "tries"'),
        ("int32 attempts = 4;", "int64 attempts = 4;", 'from "int32" to "int64"'),
    ],
)
def test_a_planted_break_is_reported(old, new, report, tmp_path):
    assert report in "\n".join(breaks_after(old, new, tmp_path))


def test_a_new_field_passes(tmp_path):
    old = "int32 attempts = 4;"
    assert breaks_after(old, f"{old} string planted = 999;", tmp_path) == []
