"""`gigarch`: Gegenbauer long memory with GARCH errors (Diongue, Guégan and Vignal)."""

from caudal.models.gigarch.model import Gigarch

MODEL = Gigarch()
