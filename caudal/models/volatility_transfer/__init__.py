"""`volatility-transfer`: how the input's volatility reaches the output's (Galeano, step 3)."""

from caudal.models.volatility_transfer.model import VolatilityTransfer

MODEL = VolatilityTransfer()
