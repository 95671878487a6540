from caudal.models.hydro.model import Hydro

__all__ = ["MODEL"]

MODEL = Hydro()
