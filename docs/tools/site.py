"""Build the manual as a site that works offline. Any warning, such as a broken link, fails it.

python -m docs.tools.site FOLDER
"""

import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from docs.tools.pages import ROOT


def build(folder: Path) -> int:
    """Always from scratch, since Sphinx cannot tell when the reference's source has changed."""
    with tempfile.TemporaryDirectory() as cache:
        flags = ["--quiet", "--fail-on-warning", f"--conf-dir={ROOT / 'docs'}"]
        return build_main([*flags, f"--doctree-dir={cache}", str(ROOT), str(folder)])


if __name__ == "__main__":
    if status := build(site := Path(sys.argv[1])):
        sys.exit(status)
    print(f"Open {site / 'index.html'}")
