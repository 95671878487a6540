"""Find Chronos-2's weights and load them. Only this module imports the optional packages."""

import os
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from caudal.errors import CaudalError, UnsuitableDataError

_HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*")
# Safetensors hold only numbers, whereas a pickled checkpoint can run code.
_FILES = ("config.json", "model.safetensors")


def load_pipeline(weights: str) -> Any:
    """The pretrained forecaster in a folder, or of that name on the Hugging Face hub."""
    if find_spec("chronos") is None:
        raise UnsuitableDataError(
            "it needs an optional extra: run `pip install '.[chronos]'` in Caudal's folder"
        )
    return _load(weights)


@cache
def _load(weights: str) -> Any:
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
    folder = Path(weights).expanduser()
    if not folder.is_dir() and _HUB_NAME.fullmatch(weights):
        folder = _from_hub(weights)
    if missing := _missing_files(folder):
        raise CaudalError(f"The weights of chronos are not in {folder}: it has no {missing[0]}")
    from chronos import Chronos2Pipeline
    from transformers.utils.logging import disable_progress_bar

    disable_progress_bar()
    return Chronos2Pipeline.from_pretrained(str(folder), device_map="cpu")


def _from_hub(name: str) -> Path:
    """The cached copy, which is downloaded once and never updated, so that forecasts repeat."""
    from huggingface_hub import snapshot_download, try_to_load_from_cache

    cached = try_to_load_from_cache(name, _FILES[0])
    if isinstance(cached, str) and not _missing_files(Path(cached).parent):
        return Path(cached).parent
    try:
        return Path(snapshot_download(name, allow_patterns=list(_FILES)))
    except Exception as error:  # The hub's client raises many kinds, and all mean the same here.
        raise CaudalError(
            f"The weights {name} are no folder, and could not be downloaded from the model hub"
            f" ({type(error).__name__}). Name a folder that holds them in models.chronos.weights"
        ) from error


def _missing_files(folder: Path) -> list[str]:
    return [name for name in _FILES if not (folder / name).is_file()]
