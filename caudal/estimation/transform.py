"""The scale on which a series is modelled."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from caudal.arrays import Floats
from caudal.errors import UnsuitableDataError

TransformChoice = Literal["auto", "log", "asinh", "identity"]

_MAD_TO_SD = 1.482602218505602
"""A normal law's standard deviation over its median absolute deviation."""


@dataclass(frozen=True)
class Transform:
    """A map from a series' unit to the modelled scale: log y, asinh((y - centre) / scale), or y."""

    kind: Literal["log", "asinh", "identity"]
    centre: float = 0.0
    scale: float = 1.0

    @classmethod
    def choose(cls, sample: ArrayLike, choice: TransformChoice = "auto") -> "Transform":
        """`auto` is log for a positive sample, else asinh after median and MAD scaling."""
        values = np.asarray(sample, dtype=float)
        if choice == "identity":
            return cls("identity")
        if choice != "asinh" and np.all(values > 0):
            return cls("log")
        if choice == "log":
            raise UnsuitableDataError("The sample has zero or negative values, so it has no log")
        centre = float(np.median(values))
        spread = _MAD_TO_SD * float(np.median(np.abs(values - centre))) or float(np.std(values))
        return cls("asinh", centre, spread or 1.0)

    @classmethod
    def parse(cls, text: str) -> "Transform":
        """The inverse of `str`."""
        if text.startswith("asinh"):
            centre, scale = text.removeprefix("asinh(").removesuffix(")").split(",")
            return cls("asinh", float(centre), float(scale))
        return cls("log") if text == "log" else cls("identity")

    def __str__(self) -> str:
        return f"asinh({self.centre!r}, {self.scale!r})" if self.kind == "asinh" else self.kind

    def forward(self, values: ArrayLike) -> Floats:
        array = np.asarray(values, dtype=float)
        if self.kind == "log":
            if np.any(array <= 0):
                raise UnsuitableDataError("A zero or negative value reached a fit made on logs")
            return np.log(array)
        return np.arcsinh((array - self.centre) / self.scale) if self.kind == "asinh" else array

    def inverse(self, values: ArrayLike) -> Floats:
        array = np.asarray(values, dtype=float)
        if self.kind == "log":
            return np.exp(array)
        return self.centre + self.scale * np.sinh(array) if self.kind == "asinh" else array
