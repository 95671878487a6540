"""Where Caudal keeps its state."""

import os
from pathlib import Path


class Home:
    """The folder that holds one warehouse and everything around it."""

    def __init__(self, root: Path | str) -> None:
        self.root = Path(root).expanduser().absolute()
        self.snapshot = self.root / "caudal.duckdb"
        self.settings_file = self.root / "caudal.toml"
        self.raw = self.root / "raw"
        self.reports = self.root / "reports"
        self.books = self.root / "books"
        self.prefect = self.root / "prefect"
        self.private = self.root / "private"
        self.private_copy = self.private / "warehouse.duckdb"
        self.backups = self.root / "backups"

    @classmethod
    def current(cls) -> "Home":
        """`CAUDAL_HOME`, or the platform's user data folder."""
        if chosen := os.environ.get("CAUDAL_HOME"):
            return cls(chosen)
        from platformdirs import user_data_dir

        return cls(user_data_dir("caudal", appauthor=False))
