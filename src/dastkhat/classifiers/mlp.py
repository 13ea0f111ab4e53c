"""A perceptron with one hidden layer."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Classifier, setting
from dastkhat.core.rules import choice, number, whole

_ACTIVATIONS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "logistic": lambda values: 0.5 + 0.5 * np.tanh(values / 2),
    "tanh": np.tanh,
    "relu": lambda values: np.maximum(values, 0),
}


@dataclass(eq=False, kw_only=True)
class MLP(Classifier):
    """Trained by Adam on cross-entropy for at most `epochs` passes, on centred and scaled inputs.

    79-30-10 is the network of Shayegan and Aghabozorgi (2014), and 32-24-10 that of Samimi
    Behbahan and Mousavinasab.
    """

    hidden: int = setting(30, whole(1))
    activation: str = setting("logistic", choice(*_ACTIVATIONS))
    epochs: int = setting(60, whole(1))
    learning_rate: float = setting(0.01, number(1e-9))
    penalty: float = setting(0.003, number(0))
    random_state: int = setting(0, whole(0))

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPClassifier

        # One scale for all inputs keeps the leading principal components in the lead.
        self.mean_, self.scale_ = X.mean(axis=0), float(np.sqrt(X.var(axis=0).mean())) or 1.0
        network = MLPClassifier(
            (self.hidden,),
            activation=self.activation,
            alpha=self.penalty,
            batch_size=int(np.clip(len(X) // 60, min(16, len(X)), 1000)),
            learning_rate_init=self.learning_rate,
            max_iter=self.epochs,
            random_state=self.random_state,
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            network.fit((X - self.mean_) / self.scale_, codes)
        self.weights_, self.biases_ = network.coefs_, network.intercepts_

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        inputs = (X - self.mean_) / self.scale_
        hidden = _ACTIVATIONS[self.activation](inputs @ self.weights_[0] + self.biases_[0])
        scores = hidden @ self.weights_[1] + self.biases_[1]
        # For two classes scikit-learn fits one output, the log odds of the second.
        return scores if scores.shape[1] > 1 else np.hstack([0 * scores, scores])
