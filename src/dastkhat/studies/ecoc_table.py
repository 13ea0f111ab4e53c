"""The classifiers of the ECOC paper's table 1, which two studies run on different data."""

from typing import Any

from sklearn.ensemble import AdaBoostClassifier, BaggingClassifier
from sklearn.svm import SVC

from dastkhat.classifiers.c45 import C45
from dastkhat.classifiers.ecoc import OutputCodeSVM
from dastkhat.classifiers.knn import KNN
from dastkhat.classifiers.mlp import MLP
from dastkhat.classifiers.svm import KernelSVM

COMPONENTS = 20
_MEMBERS = 10


def table_1(samples: int, seed: int) -> dict[str, Any]:
    return {
        "ECOC": OutputCodeSVM(random_state=seed),
        # Boosting's weights sum to 1, which divides C by the number of samples.
        "boosting": AdaBoostClassifier(SVC(C=10 * samples), n_estimators=_MEMBERS),
        "bagging": BaggingClassifier(SVC(C=10), _MEMBERS, random_state=seed),
        "SVM": KernelSVM(),
        "tree": C45(),
        "k-NN": KNN(k=3),
        "MLP": MLP(random_state=seed),
    }
