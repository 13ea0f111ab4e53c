"""Whether a page has other words than its blank, as the list of another class has."""

import cv2
import numpy as np

from dastkhat.forms.form import FormPage
from dastkhat.forms.page_ink import PageInk, square
from dastkhat.imaging.glyph import PALE

# In units: the misfit that is allowed, and half the side of a square that holds a short word.
_MISFIT, _HALF_WORD = 0.7, 8
# In such a square, this many square units of the blank's print are gone, and as many are new.
_CHANGED = 6.0
# Print that is this dark on the blank shows on any page.
_BOLD = 0.4


def has_other_words(page: FormPage, ink: PageInk) -> bool:
    """Print that has only faded, or has been written on, is the same print."""
    own, misfit = page.ink.strength, square(_MISFIT)
    is_gone = (own > 255 * _BOLD) & (cv2.dilate(ink.strength, misfit) < PALE / 2)
    is_new = (ink.strength > _BOLD) & (cv2.dilate(own, misfit) < 255 * PALE / 2)
    fields = ink.mask([area for field in page.fields for area in page.areas(field.name)])
    side = square(_HALF_WORD).shape
    gone, new = (
        cv2.boxFilter((mask > fields).view(np.uint8), cv2.CV_16U, side, normalize=False)
        for mask in (is_gone, is_new)
    )
    return bool(np.minimum(gone, new).max() > _CHANGED * ink.canvas.zoom**2)
