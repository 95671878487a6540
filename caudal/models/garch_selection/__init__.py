"""`garch-selection`: GARCH orders and distributions ranked on hourly returns (Ganczarek)."""

from caudal.models.garch_selection.model import GarchSelection

MODEL = GarchSelection()
