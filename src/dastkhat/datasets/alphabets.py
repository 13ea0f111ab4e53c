"""The classes of digits and letters, and the class that a folder's name stands for."""

import re
from typing import NamedTuple

from dastkhat.core.errors import DataError
from dastkhat.core.text import PERSIAN_DIGITS, canonical

# In the order of Hoda's labels. 34 and 35 are the two-eyed and final forms of ه.
LETTERS = "ابپتثجچحخدذرزژسشصضطظعغفقکگلمنوهیئآهه"
TEXTS = {"digits": PERSIAN_DIGITS, "letters": LETTERS}

_LETTER_NAMES = (
    "alef,alif,الف be,beh pe,peh te,teh se,the jim,jeem che,cheh he,heh khe,kheh dal zal re,reh "
    "ze,zeh zhe,je sin,seen shin,sheen sad zad ta,taa za,zaa ein,eyn,ayn,ayin,ain "
    "ghein,gheyn,ghayn,ghayin,ghain fe,feh ghaf,qaf kaf gaf lam mim,meem nun,noon vav,waw "
    "he,heh ye,yeh hamze,hamza"
)


class Class(NamedTuple):
    """`label` identifies a class; `text` is its character, or empty where that is unknown."""

    label: str
    text: str


def hoda_class(alphabet: str, number: int) -> Class:
    return Class(str(number), TEXTS[alphabet][number])


def class_number(name: str) -> int | None:
    """The one number in a name such as `7`, `۷`, `Class 12` or `2-be`."""
    numbers = re.findall(r"[0-9]+", canonical(name))
    return int(numbers[0]) if len(numbers) == 1 else None


def _letter(name: str) -> int | None:
    """Hoda's label for a name that holds a letter or spells one out."""
    words = re.findall(r"[^\W\d_]+", name.lower())
    if len(words) != 1:
        return None
    if len(words[0]) == 1 and words[0] in LETTERS:
        return LETTERS.index(words[0])
    spellings = _LETTER_NAMES.split()
    matches = [index for index, names in enumerate(spellings) if words[0] in names.split(",")]
    if len(matches) > 1 and (number := class_number(name)) is not None:
        # ح and ه are both "he": the folder's number tells which.
        return min(matches, key=lambda index: abs(index - number))
    return matches[0] if len(matches) == 1 else None


def resolve(folder: str, alphabet: str) -> Class:
    """The class of the images in a folder of this name."""
    name = canonical(folder)
    number, letter = class_number(name), _letter(name)
    if alphabet == "digits":
        # "3-se" is three, though "se" is also a letter's name; "2-be" is no digit.
        is_letter = letter is not None and not (number == 3 and LETTERS[letter] == "ث")
        if is_letter or number is None or number > 9:
            raise DataError(
                f"the class {folder!r} is {'a letter, ' if is_letter else ''}not a digit from 0 "
                "to 9. Put it in another data set, or select classes with a label map."
            )
        return hoda_class("digits", number)
    if alphabet == "letters":
        if letter is not None:
            return hoda_class("letters", letter)
        if folder.strip() in list(PERSIAN_DIGITS):
            raise DataError(f"the class {folder!r} is a digit, and this data set holds letters")
        if name.isdecimal() and int(name) < len(LETTERS):
            return hoda_class("letters", int(name))
    elif letter is not None:
        return Class(LETTERS[letter], LETTERS[letter])
    elif folder.strip() in list(PERSIAN_DIGITS):
        return hoda_class("digits", int(name))
    return Class(name if number is None else str(number), "")
