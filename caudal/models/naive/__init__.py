"""`naive`: the baseline."""

from caudal.models.naive.model import Naive

MODEL = Naive()
