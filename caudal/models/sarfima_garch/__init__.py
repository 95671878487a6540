"""`sarfima-garch`: a seasonal long-memory mean with GARCH errors (Galeano, 2015)."""

from caudal.models.sarfima_garch.model import SarfimaGarch

MODEL = SarfimaGarch()
