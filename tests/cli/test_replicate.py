import numpy as np
import pandas as pd

from tests.commands import caudal


def test_it_fits_what_it_can_and_names_what_is_missing(tmp_path):
    hours = pd.date_range("2000-01-01", "2001-12-31 23:00", freq="h", name="time")
    walk = np.random.default_rng(0).normal(0, 0.006, len(hours)).cumsum()
    source, home, page = tmp_path / "price.csv", tmp_path / "home", tmp_path / "out" / "page.html"
    pd.Series(50 * np.exp(walk), hours, name="price").round(3).to_csv(source)
    caudal(
        home,
        "import",
        source,
        "--series",
        "co.price",
        "--unit",
        "COP/kWh",
        "--timezone",
        "America/Bogota",
    )

    screen = caudal(home, "replicate", "--output", page).stdout
    assert "## `wavelet` on `co.price`\n\nIn sample: 366 observations" in screen
    assert (
        "| Unit-root tests of inflows | impossible |  | The warehouse has no co.inflow. |" in screen
    )
    assert "cover only 2000-01-01 to 2001-12-31 of the window from 1997-01-01" in screen
    assert screen.endswith(f"{page}\n")
    assert "The fit of wavelet-ARIMA-GARCH" in page.read_text(encoding="utf-8")
