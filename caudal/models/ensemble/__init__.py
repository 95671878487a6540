from caudal.models.ensemble.model import Ensemble

__all__ = ["MODEL"]

MODEL = Ensemble()
