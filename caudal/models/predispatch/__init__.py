from caudal.models.predispatch.model import Predispatch

__all__ = ["MODEL"]

MODEL = Predispatch()
