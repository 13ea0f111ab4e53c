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
# How each letter sounds, which several share: a folder's number then tells them apart.
_LETTER_SOUNDS = (
    "a b p t s,th j ch,c h kh,x d z r z zh,j s sh s z t z a,e gh,q f gh,q k g l m n v,w,o h y,i"
)
_DIGIT_NAMES = (
    "zero,sefr,صفر one,yek,یک two,do,دو three,se,seh,سه four,chahar,char,چهار five,panj,پنج "
    "six,shesh,shish,شش seven,haft,هفت eight,hasht,هشت nine,noh,نه"
)
# Beside a number these say that it is a class's, unlike `week` or `writer`.
CLASS_WORDS = frozenset({
    "class", "label", "lbl", "digit", "digits", "char", "character", "letter",
    "کلاس", "برچسب", "رقم", "عدد", "حرف",
})  # fmt: skip


class NotAClass(DataError):
    """A name stands for no class of the alphabet."""


class Class(NamedTuple):
    """`label` identifies a class; `text` is its character, or empty where that is unknown."""

    label: str
    text: str

    @property
    def shown(self) -> str:
        return self.text or self.label


def hoda_class(alphabet: str, number: int) -> Class:
    return Class(str(number), TEXTS[alphabet][number])


def class_number(name: str) -> int | None:
    """The one number in a name such as `7`, `۷`, `Class 12` or `2-be`."""
    numbers = re.findall(r"[0-9]+", canonical(name))
    return int(numbers[0]) if len(numbers) == 1 else None


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", canonical(name).lower())


def _listing(table: str, word: str) -> set[int]:
    """The positions in one of the tables above that list the word."""
    return {index for index, names in enumerate(table.split()) if word in names.split(",")}


def _letter(name: str) -> int | None:
    """Hoda's label for a name that holds a letter or spells one out."""
    words = [word for word in _words(name) if word not in CLASS_WORDS]
    if len(words) != 1:
        return None
    if len(words[0]) == 1 and words[0] in LETTERS:
        return LETTERS.index(words[0])
    spelled = _listing(_LETTER_NAMES, words[0])
    if (number := class_number(name)) is not None:
        sounding = _listing(_LETTER_SOUNDS, re.sub(r"(?<=.)(eh?|aa?)$", "", words[0]))
        # People count the alphabet from 0 or from 1.
        placed = (spelled | sounding) & {number - 1, number}
        if len(placed) == 1:
            return placed.pop()
        if len(spelled) > 1:  # ح and ه are both "he"
            return min(spelled, key=lambda index: abs(index - number))
    return spelled.pop() if len(spelled) == 1 else None


def _spelled_letter(name: str) -> int | None:
    """As `_letter`, but not by sound alone: outside the letters, `d9` is no د."""
    is_spelled = any(word in LETTERS or _listing(_LETTER_NAMES, word) for word in _words(name))
    return _letter(name) if is_spelled else None


def is_plain_class(name: str, alphabet: str) -> bool:
    """Whether the name can hardly mean anything but its class: `7`, `Class 7` and `7-haft`, but
    not `week7`."""
    number = class_number(name)
    others = [word for word in _words(name) if word not in CLASS_WORDS]
    if number is None or all(number in _listing(_DIGIT_NAMES, word) for word in others):
        return True
    return (_letter if alphabet == "letters" else _spelled_letter)(name) is not None


def resolve(folder: str, alphabet: str) -> Class:
    """The class of the images in a folder of this name."""
    name = canonical(folder)
    number = class_number(name)
    letter = _letter(name) if alphabet == "letters" else _spelled_letter(name)
    if alphabet == "digits":
        # "3-se" is three, though "se" is also a letter's name; "2-be" is no digit.
        is_letter = letter is not None and not (number == 3 and LETTERS[letter] == "ث")
        if is_letter or number is None or number > 9:
            raise NotAClass(f"{folder!r} is {'a letter, ' * is_letter}not a digit from 0 to 9")
        return hoda_class("digits", number)
    if alphabet == "letters":
        if letter is not None:
            return hoda_class("letters", letter)
        if folder.strip() in list(PERSIAN_DIGITS):
            raise NotAClass(f"{folder!r} is a digit, and this data set holds letters")
        if name.isdecimal() and int(name) < len(LETTERS):
            return hoda_class("letters", int(name))
    elif letter is not None:
        return Class(LETTERS[letter], LETTERS[letter])
    elif folder.strip() in list(PERSIAN_DIGITS):
        return hoda_class("digits", int(name))
    return Class(name if number is None else str(number), "")
