"""Writing Persian characters on a picture. They stand apart, so they need no shaping."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont

# Matplotlib brings the first. Without it, as in a light install, the system may have one.
_FONTS = ("DejaVuSans.ttf", "tahoma.ttf", "Tahoma.ttf", "arial.ttf", "Arial.ttf")


@cache
def font(size: int, *, shaped: bool = False) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """A `shaped` one joins words and sets them from the right, where Pillow is able to."""
    names, layout = list(_FONTS), None if shaped else ImageFont.Layout.BASIC
    if (found := find_spec("matplotlib")) and found.origin:
        names.insert(0, str(Path(found.origin).parent / "mpl-data/fonts/ttf" / _FONTS[0]))
    for name in names:
        try:
            return ImageFont.truetype(name, size, layout_engine=layout)
        except OSError:
            continue
    return ImageFont.load_default(size)
