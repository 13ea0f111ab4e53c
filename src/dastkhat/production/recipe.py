"""The production recipe from features to a calibrated model, whatever its sources' sizes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dastkhat.core.layout import Cell
from dastkhat.core.tables import Table
from dastkhat.models.blend import scores_over
from dastkhat.models.model import Model
from dastkhat.models.training import assemble, is_cross_fitted
from dastkhat.production.calibration import (
    HeldOut,
    fit_temperature,
    set_temperature,
    set_thresholds,
)
from dastkhat.production.copies import fit_with_copies
from dastkhat.production.folds import FOLDS, cross_fit, refitted
from dastkhat.production.reviewed import without_noise
from dastkhat.production.styles import add_styles


@dataclass(frozen=True)
class ProductionRecipe:
    """`extractor` is the features stage's model, and `classifier` is unfitted."""

    cell: Cell
    extractor: Model
    classifier: Any
    copies: int
    target_error: float
    seed: int
    least_unsure: float = 0.0

    def fit(self, features: Table, glyphs: Table, sieved: Table | None = None) -> Model:
        """Both tables hold the training and the holdout rows. `sieved` holds the ids that a sieve
        keeps; small sources beside large ones are kept whole."""
        features, glyphs, reviewed = without_noise(features, glyphs)
        model = self._fit(features, glyphs, sieved)
        model.about |= reviewed
        return model

    def _fit(self, features: Table, glyphs: Table, sieved: Table | None) -> Model:
        small = is_cross_fitted(features)
        kept = np.ones(len(features), bool)
        if sieved is not None:
            kept = features.rows["id"].is_in(sieved.rows["id"].implode()).to_numpy()
        if small.all():
            model, held_out = self._fit_alone(features, glyphs, kept)
            return self._finished(model, features, kept, [held_out])
        main = kept & ~small & (features.rows["split"] == "train").to_numpy()
        model = self._fit_main(features.where(main), glyphs)
        set_temperature(model, features.where(~small).part("holdout"))
        return self.add_small_sources(model, features, glyphs, main)

    def add_small_sources(
        self,
        model: Model,
        features: Table,
        glyphs: Table,
        main: np.ndarray,
        foreign: Sequence[np.ndarray] = (),
    ) -> Model:
        """Finish a model that is fitted on the rows `main` and has its temperature. Large sources
        keep their holdout, and small ones get classifiers of their own."""
        small, held_out = is_cross_fitted(features), []
        holdout = features.where(~small).part("holdout")
        if small.any():
            tables = features.where(main), holdout, features.where(small), glyphs.where(small)
            held_out.append(add_styles(model, *tables, self.copies, self.seed, foreign))
        probabilities = model.probabilities(holdout.array("features"))
        held_out.insert(0, HeldOut.in_main_style("holdout_sources", holdout, probabilities))
        return self._finished(model, features, main | small, held_out)

    def _finished(
        self, model: Model, features: Table, trained: np.ndarray, held_out: list[HeldOut]
    ) -> Model:
        typical = [part.where(part.table.is_representative()) for part in held_out]
        typical = [part for part in typical if len(part.table)]
        set_thresholds(model, typical, self.target_error, self.least_unsure)
        model.about["train_size"] = int(trained.sum())
        model.seen["trained"] = features.where(trained).numeric_ids()
        if (small := is_cross_fitted(features)).any():
            codes, confidence, _ = model.decide(held_out[-1].probabilities)
            model.seen["cross_fitted"] = features.where(small).numeric_ids()
            model.seen |= {"codes": codes.astype(np.int32), "confidence": confidence.astype("f4")}
            model.seen["styles"] = held_out[-1].styles.astype(np.int32)
        return model

    def _fit_classifier(self, extractor: Model, training: Table, glyphs: Table) -> Any:
        classifier = replace(self.classifier)
        fit_with_copies(classifier, extractor, training, glyphs, self.copies, self.seed)
        return classifier

    def _fit_main(self, training: Table, glyphs: Table) -> Model:
        classifier = self._fit_classifier(self.extractor, training, glyphs)
        return replace(assemble(self.extractor, classifier, self.cell, len(training)), seen={})

    def _fit_alone(self, features: Table, glyphs: Table, kept: np.ndarray) -> tuple[Model, HeldOut]:
        """With no large source, all is trained on and the whole recipe is cross-fitted. That takes
        in the features: on few images they fit those that they were fitted on far better."""
        model = self._fit_main(features.where(kept), glyphs)
        classes, codes = model.parts["classifier"].estimator.classes_, features.codes()
        images = self.extractor.normalise(glyphs.glyphs())
        in_train = (features.rows["split"] == "train").to_numpy()

        def score_fold(fold: np.ndarray, number: int) -> np.ndarray:
            rest, for_features = kept & ~fold, in_train & ~fold
            if len(np.unique(codes[rest & in_train])) < 2:
                return np.zeros((fold.sum(), len(classes)))  # nothing to learn from
            extractor = refitted(self.extractor, images[for_features], codes[for_features])
            rows = extractor.parts["features"].estimator.transform(images)
            training = glyphs.where(rest).derive("features", rows[rest])
            # With one draw of scribbles in every fold, its luck would pass for the recipe's merit.
            reseeded = replace(self, seed=self.seed * FOLDS + number)
            classifier = reseeded._fit_classifier(extractor, training, glyphs)
            return scores_over(classifier, rows[fold], classes)

        scores = cross_fit(glyphs, score_fold)
        typical = features.is_representative()
        model.temperature = fit_temperature(scores[typical], codes[typical, None] == classes)
        probabilities = model.label_probabilities(scores / model.temperature, classes)
        return model, HeldOut.in_main_style("cross_fit_sources", features, probabilities)
