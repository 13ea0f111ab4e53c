"""The production recipe from features to a calibrated model, whatever its sources' sizes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dastkhat.core.layout import Cell
from dastkhat.core.tables import Table
from dastkhat.models.blend import scores_over
from dastkhat.models.model import Model
from dastkhat.models.training import assemble, is_cross_fitted
from dastkhat.production.calibration import HeldOut, fit_temperature, set_temperature, set_threshold
from dastkhat.production.copies import fit_with_copies
from dastkhat.production.folds import FOLDS, cross_fit, refitted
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

    def fit(self, features: Table, glyphs: Table, sieved: Table | None = None) -> Model:
        """Both tables hold the training and the holdout rows. `sieved` holds the ids that a sieve
        keeps; small sources beside large ones are kept whole."""
        small = is_cross_fitted(features)
        kept = np.ones(len(features), bool)
        if sieved is not None:
            kept = features.rows["id"].is_in(sieved.rows["id"].implode()).to_numpy()
        if small.all():
            trained = kept
            model, held_out = self._fit_alone(features, glyphs, kept)
        else:
            main = kept & ~small & (features.rows["split"] == "train").to_numpy()
            trained = main | small
            model, held_out = self._fit_beside(features, glyphs, main, small)
        typical = [part.where(part.table.is_representative()) for part in held_out]
        set_threshold(model, [part for part in typical if len(part.table)], self.target_error)
        model.about["train_size"] = int(trained.sum())
        model.seen["trained"] = features.where(trained).numeric_ids()
        if small.any():
            codes, confidence, _ = model.decide(held_out[-1].probabilities)
            model.seen["cross_fitted"] = features.where(small).numeric_ids()
            model.seen |= {"codes": codes.astype(np.int32), "confidence": confidence.astype("f4")}
        return model

    def _fit_classifier(self, extractor: Model, training: Table, glyphs: Table) -> Any:
        classifier = replace(self.classifier)
        fit_with_copies(classifier, extractor, training, glyphs, self.copies, self.seed)
        return classifier

    def _fit_main(self, training: Table, glyphs: Table) -> Model:
        classifier = self._fit_classifier(self.extractor, training, glyphs)
        return replace(assemble(self.extractor, classifier, self.cell, len(training)), seen={})

    def _fit_beside(
        self, features: Table, glyphs: Table, main: np.ndarray, small: np.ndarray
    ) -> tuple[Model, list[HeldOut]]:
        """Large sources keep their holdout, and small ones get classifiers of their own."""
        training, holdout = features.where(main), features.where(~small).part("holdout")
        model = self._fit_main(training, glyphs)
        set_temperature(model, holdout)
        held_out = []
        if small.any():
            own = features.where(small)
            probabilities = add_styles(
                model, training, holdout, own, glyphs.where(small), self.copies, self.seed
            )
            held_out.append(HeldOut("cross_fit_sources", own, probabilities))
        probabilities = model.probabilities(holdout.array("features"))
        return model, [HeldOut("holdout_sources", holdout, probabilities), *held_out]

    def _fit_alone(
        self, features: Table, glyphs: Table, kept: np.ndarray
    ) -> tuple[Model, list[HeldOut]]:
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
        return model, [HeldOut("cross_fit_sources", features, probabilities)]
