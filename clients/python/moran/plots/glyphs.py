"""Characters that matplotlib's font lacks, such as 円: drawn in another font, or spelled out."""

import functools
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_IN_LATIN = {"円": "yen", "銭": "sen", "元": "yuan", "圆": "yuan", "圓": "yuan", "원": "won"}


def readable(text: str) -> str:
    """The text, with a stand-in for each character that no installed font has."""
    return "".join(c if c.isascii() or _font_with(c) else _stand_in(c) for c in text)


def add_fallback_fonts(figure: "Figure") -> None:
    """Give each text the further fonts that its characters need."""
    from matplotlib.text import Text

    for text in figure.findobj(Text):
        needed = [_font_with(c) for c in text.get_text() if not c.isascii()]
        if families := [_family_of(file) for file in needed if file]:
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))


def _stand_in(character: str) -> str:
    plain = unicodedata.normalize("NFKC", character)  # ㎾ is kW
    if plain != character:
        return readable(plain)
    return _IN_LATIN.get(character, f"[U+{ord(character):04X}]")


@functools.cache
def _font_with(character: str) -> Path | None:
    from matplotlib.ft2font import FT2Font

    for file in _font_files():
        with suppress(OSError, RuntimeError):  # a file that FreeType cannot read
            font = FT2Font(str(file))
            if font.scalable and font.get_char_index(ord(character)):
                return file
    return None


@functools.cache
def _font_files() -> list[Path]:
    """Plain faces first. matplotlib's own list misses fonts installed since its first use."""
    from matplotlib import font_manager, get_data_path

    def rank(file: Path) -> tuple[bool, bool, Path]:
        styled = any(word in file.name for word in ("Bold", "Italic", "Oblique", "Light", "Thin"))
        return styled, "Sans" not in file.name, file

    installed = sorted(map(Path, font_manager.findSystemFonts()), key=rank)
    # Such a font has every character, as a box.
    real = [file for file in installed if "LastResort" not in file.name]
    return [Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), *real]


@functools.cache
def _family_of(file: Path) -> str:
    """A name for this file in both weights that we use: matplotlib warns of a missing weight."""
    from matplotlib.font_manager import FontEntry, fontManager

    name = f"{file.stem} as a fallback"
    fontManager.ttflist += [
        FontEntry(fname=str(file), name=name, weight=weight, size="scalable")
        for weight in (400, 700)
    ]
    return name
