from caudal.models.sarfima_garch.model import SarfimaGarch
from caudal.models.sarfima_garch.state import State

__all__ = ["MODEL", "State"]

MODEL = SarfimaGarch()
