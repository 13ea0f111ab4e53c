"""scikit-learn's estimator protocol, without importing scikit-learn.

Importing it takes several times as long as loading a model and reading a picture. These bases
call on it only for its tags and for input that needs converting or refusing.
"""

import math
from collections.abc import Sequence
from dataclasses import MISSING, Field, dataclass, field, fields
from typing import Any, NoReturn, Self

import numpy as np

from dastkhat.core import rules
from dastkhat.core.errors import DataError, SettingError
from dastkhat.core.parallel import map_chunks

# For the plain fields of a project's own method, by their annotations.
_RULES = {"bool": rules.flag, "int": rules.whole(-math.inf), "float": rules.number(-math.inf)}


def setting(default: Any, rule: rules.Rule) -> Any:
    """Declare a constructor argument with the rule that `fit` holds it to."""
    return field(default=default, metadata={"rule": rule})


def _rule(item: Field[Any]) -> rules.Rule:
    annotation = getattr(item.type, "__name__", str(item.type))
    return item.metadata.get("rule") or _RULES.get(annotation, rules.anything)


@dataclass(eq=False, kw_only=True)
class Estimator:
    """Subclasses are dataclasses, whose fields are their settings. Fitted state ends in `_` and
    holds what a model file can store: arrays, JSON values, scikit-learn's estimators, and lists
    and dicts of those."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def set_params(self, **settings: Any) -> Self:
        known = self.get_params()
        for key, value in settings.items():
            if key not in known:
                raise SettingError(f"unknown setting {key} ({rules.suggest(key, known)})")
            setattr(self, key, value)
        return self

    @classmethod
    def clean_settings(cls, settings: dict[str, Any], key: str) -> dict[str, Any]:
        known = {item.name: _rule(item) for item in fields(cls)}
        required = {
            item.name: known[item.name]
            for item in fields(cls)
            if item.default is MISSING and item.default_factory is MISSING
        }
        return dict(rules.section(required, known)(settings, key))

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import Tags, TargetTags

        return Tags(estimator_type=None, target_tags=TargetTags(required=False))

    def _check_fit(self, X: Any, y: Any, *, labelled: bool) -> tuple[np.ndarray, Any]:
        self.clean_settings(self.get_params(), type(self).__name__)
        plain_labels = isinstance(y, np.ndarray) and y.ndim == 1 and y.dtype.kind in "iu"
        if not (_is_plain(X) and (not labelled or (plain_labels and len(y) == len(X)))):
            from sklearn.utils.multiclass import check_classification_targets
            from sklearn.utils.validation import validate_data

            if labelled:
                X, y = validate_data(self, X, y, allow_nd=True)
                check_classification_targets(y)
            else:
                X = validate_data(self, X, allow_nd=True)
        self.n_features_in_ = X.shape[1]
        return X, y

    def _refuse_result(self, hook: str, expected: str, found: Any) -> NoReturn:
        got = f"{found.dtype} {found.shape}" if isinstance(found, np.ndarray) else repr(found)
        raise DataError(f"{type(self).__name__}.{hook} must return {expected}, not {got:.60}")

    def _check_input(self, X: Any) -> np.ndarray:
        if _is_plain(X) and X.shape[1] == getattr(self, "n_features_in_", None):
            return X
        from sklearn.utils.validation import check_is_fitted, validate_data

        check_is_fitted(self)
        return validate_data(self, X, reset=False, allow_nd=True)


def _is_plain(X: Any) -> bool:
    if type(X) is not np.ndarray or X.ndim < 2 or X.size == 0:
        return False
    return X.dtype == np.uint8 or (X.dtype.kind == "f" and bool(np.isfinite(X).all()))


def as_rows(X: np.ndarray) -> np.ndarray:
    """One contiguous float row a sample. Double precision is kept only where it is given."""
    dtype = np.float64 if X.dtype == np.float64 else np.float32
    return np.ascontiguousarray(X.reshape(len(X), -1), dtype=dtype)


class Preprocessor(Estimator):
    """Brings glyphs (2-D uint8, ink 255 on 0, any size) to uint8 arrays of one shape."""

    def normalise(self, glyph: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def fit(self, glyphs: Any = None, y: Any = None) -> Self:
        return self

    def transform(self, glyphs: Sequence[np.ndarray]) -> np.ndarray:
        images = [self.normalise(glyph) for glyph in glyphs]
        for image in images:
            if getattr(image, "dtype", None) != np.uint8 or image.shape != images[0].shape:
                self._refuse_result("normalise", "uint8 arrays of one shape", image)
        return np.stack(images)


def normalise_packed(job: tuple[Preprocessor, list[int], list[int], list[bytes]]) -> np.ndarray:
    """`transform` for glyphs as heights, widths and bytes, which are quick to send to a worker."""
    preprocessor, *columns = job
    return preprocessor.transform(
        [np.frombuffer(data, np.uint8).reshape(h, w) for h, w, data in zip(*columns, strict=True)]
    )


class Extractor(Estimator):
    """Turns images (n, height, width), with ink up to 255, into features (n, d)."""

    def _fit(self, images: np.ndarray, y: Any) -> None:
        """Most extractors have nothing to learn."""

    def _extract(self, images: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _needs_labels(self) -> bool:
        return False

    def fit(self, X: Any, y: Any = None) -> Self:
        self._fit(*self._check_fit(X, y, labelled=self._needs_labels()))
        return self

    def transform(self, X: Any) -> np.ndarray:
        X = self._check_input(X)
        dtype = np.float64 if X.dtype == np.float64 else np.float32

        def extract(images: np.ndarray) -> np.ndarray:
            features = np.asarray(self._extract(images), dtype)
            if features.ndim != 2 or len(features) != len(images):
                self._refuse_result("_extract", f"an array ({len(images)}, d)", features)
            if not np.isfinite(features).all():
                self._refuse_result(
                    "_extract", "finite numbers", features[~np.isfinite(features)][0]
                )
            return features

        return map_chunks(extract, X, 128)

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        return self.fit(X, y).transform(X)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import TransformerTags

        tags = super().__sklearn_tags__()
        tags.transformer_tags = TransformerTags(preserves_dtype=["float64", "float32"])
        tags.target_tags.required = self._needs_labels()
        tags.input_tags.three_d_array = True
        return tags


class Classifier(Estimator):
    """Subclasses learn from rows (n, d) and class indices, and score each class."""

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        raise NotImplementedError

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    @property
    def outlier_threshold(self) -> float:
        """The probability under which the method itself declines to answer."""
        return 0.0

    def fit(self, X: Any, y: Any) -> Self:
        X, y = self._check_fit(X, y, labelled=True)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise DataError("training needs at least two classes, and the data has one class")
        self._fit(as_rows(X), codes)
        return self

    def log_scores(self, X: Any) -> np.ndarray:
        """Scores (n, classes) whose softmax is `predict_proba`."""
        rows = as_rows(self._check_input(X))
        scores, shape = np.asarray(self._log_scores(rows)), (len(rows), len(self.classes_))
        if scores.shape != shape:
            self._refuse_result("_log_scores", f"an array {shape}", scores)
        if not np.isfinite(best := scores.max(axis=1)).all():
            self._refuse_result("_log_scores", "a finite best score", best[~np.isfinite(best)][0])
        return scores

    def predict_proba(self, X: Any) -> np.ndarray:
        return softmax(self.log_scores(X))

    def predict(self, X: Any) -> np.ndarray:
        best = self.log_scores(X).argmax(axis=1)
        return self.classes_[best]

    def score(self, X: Any, y: Any) -> float:
        return float(np.mean(self.predict(X) == np.ravel(y)))

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import ClassifierTags

        tags = super().__sklearn_tags__()
        tags.estimator_type, tags.classifier_tags = "classifier", ClassifierTags()
        tags.target_tags.required = True
        return tags


@dataclass(eq=False, kw_only=True)
class Sieve(Estimator):
    """Keeps about one sample in `rate`, and at least one of each class."""

    rate: int = setting(2, rules.whole(1))

    def _select(self, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def fit_resample(self, X: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return the kept samples and labels; their positions are in `sample_indices_`."""
        X, y = self._check_fit(X, y, labelled=True)
        kept = np.asarray(self._select(X, y))
        if kept.ndim != 1 or kept.dtype.kind not in "iu" or not np.isin(kept, range(len(X))).all():
            self._refuse_result("_select", f"row numbers from 0 to {len(X) - 1}", kept)
        self.sample_indices_ = np.unique(kept)
        return X[self.sample_indices_], y[self.sample_indices_]

    def fit(self, X: Any, y: Any) -> Self:
        self.fit_resample(X, y)
        return self


def class_members(y: np.ndarray) -> list[np.ndarray]:
    """The row numbers of each class, in the order of the sorted labels."""
    return [np.flatnonzero(y == label) for label in np.unique(y)]


def softmax(scores: np.ndarray) -> np.ndarray:
    weights = np.exp(scores.astype(np.float64) - scores.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)
