from caudal.models.lear.model import Lear

__all__ = ["MODEL"]

MODEL = Lear()
