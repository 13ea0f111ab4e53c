"""k-means as the methods here use it."""

import warnings

import numpy as np


def k_means(X: np.ndarray, count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Centres and each row's cluster. Rows that are few or repeated give fewer clusters."""
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning
    from threadpoolctl import threadpool_limits

    # Its threads add their sums in any order, which would change the last bits between runs.
    with warnings.catch_warnings(), threadpool_limits(1, user_api="openmp"):
        warnings.simplefilter("ignore", ConvergenceWarning)
        start = "k-means++" if count <= 64 else "random"
        search = KMeans(min(count, len(X)), init=start, n_init=1, max_iter=50, random_state=seed)
        used, clusters = np.unique(search.fit_predict(X), return_inverse=True)
    return search.cluster_centers_[used], clusters
