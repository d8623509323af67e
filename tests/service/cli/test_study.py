import re

from click.testing import CliRunner

from moran_service.cli import main


def test_the_studies_print_our_figures_beside_the_papers_and_draw_them(tmp_path):
    arguments = ["study", "--seeds", "1", "--markets", "1", "--figures", str(tmp_path)]
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 0, result.output
    ours = re.search(r"^1 +0\.01010 +(\S+)", result.stdout, re.MULTILINE)[1]
    assert 0.02 < float(ours) < 0.07
    errors = re.search(r"^anchored model +(.*)", result.stdout, re.MULTILINE)[1].split()
    assert [0 < float(error) < 0.5 for error in errors] == [True] * 3
    assert [path.stat().st_size > 20_000 for path in tmp_path.glob("*.png")] == [True] * 3
