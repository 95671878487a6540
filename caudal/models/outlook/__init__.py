"""`outlook`: the mean price of the present month and of the next 24."""

from caudal.models.outlook.model import MODEL

__all__ = ["MODEL"]
