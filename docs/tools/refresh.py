"""Run the manual's examples, and write what they print and draw into it.

python -m docs.tools.refresh [PAGE...]
"""

import shutil
import sys
import tempfile
from pathlib import Path

from docs.tools import agreement, pages, running


def refresh(page: Path) -> None:
    text = page.read_text("utf-8")
    for place, printed in reversed(list(running.outputs(text))):
        if not agreement.same(text[place], printed):
            text = text[: place.start] + printed + text[place.stop :]
    page.write_text(text, "utf-8")
    for name in pages.pictures(text):
        shutil.copyfile(name, pages.PICTURES / name)


def main() -> None:
    chosen = [Path(name).resolve() for name in sys.argv[1:]] or pages.all_pages()
    with tempfile.TemporaryDirectory() as parent, running.in_demo_folder(Path(parent, "demo")):
        for page in chosen:
            print(page.relative_to(pages.ROOT), flush=True)
            refresh(page)


if __name__ == "__main__":
    main()
