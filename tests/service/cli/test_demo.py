import re
import subprocess

from support.servers import MORAN, environment


def test_the_demo_prints_eight_days_draws_and_leaves_nothing_else(tmp_path):
    work, temporary = tmp_path / "work", tmp_path / "tmp"
    work.mkdir()
    temporary.mkdir()
    result = subprocess.run(
        [*MORAN, "demo"],
        cwd=work,
        env=environment(TMPDIR=str(temporary)),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    assert re.search(r"buy [\d,]+ GJ at", result.stdout)
    days = [line.split() for line in result.stdout.splitlines() if line.startswith("gas ")]
    assert len(days) == 8
    for day in days:
        median, low, high, without_bid = map(float, day[3:7])
        assert 0 <= low <= median <= high <= 23
        assert without_bid <= median
    assert [path.name for path in work.iterdir()] == ["moran-demo.png"]
    assert not list(temporary.glob("moran-*"))
