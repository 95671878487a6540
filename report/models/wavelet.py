"""The section of `wavelet`."""

from caudal.language import Language
from report.blocks import Table
from report.charts import PALETTE, chart, line
from report.fits import StoredFit
from report.models.common import Content, scale_of


def content(fit: StoredFit, t: Language) -> Content:
    """The components, and the candidates' errors on days held out."""
    about = t(
        "ARIMA and ARMA-GARCH on the price's wavelet components, after Arbeláez and Trespalacios."
    )
    names, scale = sorted(set(fit.rows("components")["component"])), scale_of(fit, t).name
    pictures = [
        chart(
            t("Approximation {name}", name=name)
            if name.startswith("A")
            else t("Detail {name}", name=name),
            [line(fit.component(name), "", colour)],
            scale,
        )
        for name, colour in zip(names, PALETTE, strict=False)
    ]
    return Content([about], pictures, [_held_out(fit, t)])


def _held_out(fit: StoredFit, t: Language) -> Table | None:
    rows = fit.tables.frame(
        "SELECT variant, selected, max(statistic) FILTER (test = 'rmse') AS rmse, "
        "max(statistic) FILTER (test = 'mae') AS mae FROM diagnostics JOIN fits USING (fit_id) "
        "WHERE subject = 'held out' AND list_contains(?, fit_id) "
        "GROUP BY ALL ORDER BY rmse, variant",
        fit.candidates()["fit_id"].tolist(),
    )
    if rows.empty:
        return None
    return Table(
        t("The candidates, on days held out"),
        [t("Model"), "RMSE", "MAE"],
        [[row.variant, t.number(row.rmse, 2), t.number(row.mae, 2)] for row in rows.itertuples()],
        t("Errors one day ahead, in {unit}. The marked one is in use.", unit=fit.tables.unit()),
        marked=rows["selected"].tolist(),
        folded=True,
    )
