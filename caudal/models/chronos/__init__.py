from caudal.models.chronos.model import Chronos

__all__ = ["MODEL"]

MODEL = Chronos()
