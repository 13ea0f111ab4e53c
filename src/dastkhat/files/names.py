"""What a file's name says about it."""

import re

_PICTURE = re.compile(r".+\.(png|jpe?g|jfif|bmp|gif|webp|tiff?|p[bgpn]m|hei[cf]|avif|pdf)", re.I)
_NOT_DATA = re.compile(
    r"\..*|__macosx|.*thumbs\.db.*|desktop\.ini|.*\.dvc|(licen[cs]e|readme|copying|notice)\b.*",
    re.I,
)
_DOCUMENT = re.compile(r".*\.(txt|md|csv|json|xml|ya?ml|ini|db|info|docx?|xlsx?|url|m|py)", re.I)


def is_housekeeping(name: str) -> bool:
    """Hidden files, thumbnails, licences and the like."""
    return _NOT_DATA.fullmatch(name) is not None


def is_stray(name: str) -> bool:
    """Housekeeping files and documents, which lie among images and are passed over."""
    return is_housekeeping(name) or _DOCUMENT.fullmatch(name) is not None


def has_picture_name(name: str) -> bool:
    return _PICTURE.fullmatch(name) is not None


def natural_order(name: str) -> str:
    """A sort key under which `2.png` comes before `10.png`."""
    return re.sub(r"\d+", lambda digits: f"{int(digits[0]):012}", name) + "\0" + name
