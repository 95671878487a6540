"""`jump-diffusion`: Aguiar's mean-reverting price with jumps, and what it values a month at."""

from caudal.models.jump_diffusion.model import MODEL

__all__ = ["MODEL"]
