"""Gradient-boosted trees for a conditional median."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from caudal.arrays import Floats
from caudal.models.hydro.learners.scaling import target_sizes

# A narrow Huber loss is close to the absolute one. Small, randomised trees suit a weak signal.
_TREE = {
    "objective": "huber", "alpha": 0.25, "learning_rate": 0.08, "num_leaves": 15,
    "min_data_in_leaf": 30, "feature_fraction": 0.25, "extra_trees": True, "max_bin": 31,
    "boost_from_average": False, "num_threads": 1, "deterministic": True, "force_col_wise": True,
    "verbose": -1,
}  # fmt: skip


@dataclass(frozen=True)
class Trees:
    """LightGBM (Ke and others) for a few target columns, the anchors.

    Each anchor's forecast is a sum of regression trees. The columns between are interpolated.
    """

    anchors: Sequence[int]
    boosters: list[Any]
    sizes: Floats

    @classmethod
    def fit(
        cls,
        features: Floats,
        targets: Floats,
        weights: Floats,
        rounds: Mapping[int, int],
        seed: int,
    ) -> Self:
        """`rounds` gives the number of trees for each anchor. A NaN target has no weight."""
        import lightgbm

        sizes, settings = target_sizes(targets), _TREE | {"seed": seed}
        data = lightgbm.Dataset(features, np.zeros(len(features)), params=settings).construct()
        boosters = []
        for column, count in rounds.items():
            target = targets[:, column] / sizes[column]
            data.set_label(np.nan_to_num(target))
            data.set_weight(np.isfinite(target) * weights / weights.mean())
            boosters.append(lightgbm.train(settings, data, count))
        return cls(tuple(rounds), boosters, sizes)

    def predict(self, features: Floats) -> Floats:
        """Medians by row and target column."""
        at_anchors = np.array([trees.predict(features, num_threads=1) for trees in self.boosters])
        columns = np.arange(len(self.sizes))
        return self.sizes * [np.interp(columns, self.anchors, row) for row in at_anchors.T]
