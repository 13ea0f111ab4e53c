"""ArUco markers, on a blank and in a photo."""

from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.forms.scaling import quickly_scaled

# Each holds its family's smaller dictionaries. Where two find as many markers, the first is taken.
_FAMILIES = (
    "DICT_6X6_1000", "DICT_5X5_1000", "DICT_7X7_1000", "DICT_4X4_1000", "DICT_APRILTAG_36h11",
    "DICT_ARUCO_ORIGINAL",
)  # fmt: skip
# At this size a marker of a centimetre on A4 still has four pixels to a bit.
_SEARCH_SIDE = 1200
# Paper is put around a picture, since a marker at its very edge would be passed over.
_MARGIN = 16
# OpenCV tells black from white in windows of three sizes. The middle one finds most markers.
_USUAL_WINDOW = 13


class Marker(NamedTuple):
    """Its four `corners` run clockwise from its own top left."""

    number: int
    corners: np.ndarray


def find_family(blank: np.ndarray) -> tuple[str, list[Marker]]:
    """The dictionary of a blank's markers, and those of them that it has once only."""
    found = {family: find_markers(blank, family) for family in _FAMILIES}
    for family, markers in found.items():
        numbers = [marker.number for marker in markers]
        found[family] = [marker for marker in markers if numbers.count(marker.number) == 1]
    return max(found.items(), key=lambda item: len(item[1]))


def find_markers(grey: np.ndarray, family: str, is_thorough: bool = True) -> list[Marker]:
    small = quickly_scaled(grey, _SEARCH_SIDE) if max(grey.shape) > _SEARCH_SIDE else grey
    padded = cv2.copyMakeBorder(small, *[_MARGIN] * 4, cv2.BORDER_CONSTANT, value=int(small.max()))
    settings = cv2.aruco.DetectorParameters()
    if not is_thorough:
        settings.adaptiveThreshWinSizeMin = settings.adaptiveThreshWinSizeMax = _USUAL_WINDOW
    detector = cv2.aruco.ArucoDetector(_dictionary(family), settings)
    corners, numbers, _ = detector.detectMarkers(padded)
    scale = np.divide(grey.shape[::-1], small.shape[::-1])
    return [
        Marker(int(number), (points.reshape(4, 2) + 0.5 - _MARGIN) * scale)
        for number, points in zip(np.ravel(numbers) if corners else (), corners, strict=True)
    ]


def draw_marker(number: int) -> np.ndarray:
    """(8, 8), 0 where it is black."""
    return np.asarray(cv2.aruco.generateImageMarker(_dictionary(_FAMILIES[0]), number, 8))


def _dictionary(family: str) -> "cv2.aruco.Dictionary":
    return cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, family))
