import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from caudal.errors import UnsuitableDataError
from caudal.forecasting.replication import JOBS, STUDIES, beside_paper, paper_jobs, replicate
from caudal.forecasting.replication.evidence import Evidence
from caudal.forecasting.replication.exhibits import NOT_PRINTED, Exhibit, Row, estimate_row
from caudal.models.context import Job
from report.replication import render_replication
from tests.builders import daily_data, run
from tests.report.test_browser import CHROMIUM, opened

DOC = Path(__file__).parents[2] / "docs" / "replication.md"
# The numbers of each paper's tables, and of its figures.
NUMBERED = {
    "Galeano": (
        ["3-1", *(f"4-{n}" for n in range(1, 22))],
        [*(f"4-{n}" for n in range(1, 13)), "C-1", "C-2"],
    ),
    "Ganczarek": (range(1, 6), range(1, 8)),
    "Diongue": (["I", "II", "III"], [1, 2]),
    "Aguiar": (range(1, 11), range(1, 22)),
    "Arbeláez": (range(1, 15), range(1, 19)),
}


def author(study):
    return re.match(r"\w+", study.authors)[0]


def by_label(results):
    return {(author(study), r.exhibit.label): r for study, replicas in results for r in replicas}


@pytest.fixture(scope="module")
def evidence(reference):
    """German prices stand in for the Polish ones, as any hours may."""
    dataset = reference.colombia() | {"de.price": reference.german_price()}
    outcomes = {
        job: run(job.model, dataset, job.series_id.replace("pl.", "de."), paper=True)
        for job in JOBS
    }
    return Evidence(outcomes, dataset)


@pytest.fixture(scope="module")
def results(evidence):
    return replicate(evidence)


@pytest.fixture(scope="module")
def ours(results):
    replicas = by_label(results)
    return lambda *key: {row.label: row.ours for row in replicas[key].rows}


@pytest.mark.parametrize("study", STUDIES, ids=author)
def test_every_table_and_figure_is_listed_once(study):
    tables, figures = NUMBERED[author(study)]
    labels = [e.label for e in study.exhibits if re.fullmatch(r"(Table|Figure) \S+", e.label)]
    expected = [*(f"Table {n}" for n in tables), *(f"Figure {n}" for n in figures)]
    assert sorted(labels) == sorted(expected)


def test_whatever_has_data_behind_it_is_worked_out(results):
    for key, replica in by_label(results).items():
        assert bool(replica.rows or replica.panels) == bool(replica.exhibit.build), key
        assert all(row.texts[1] != "not in this fit" for row in replica.rows), key
        assert all(np.isfinite(t.values).all() for p in replica.panels for t in p.traces), key
        reason = {"reproduced": "", "differs": replica.exhibit.cause}.get(replica.status)
        assert replica.reason == (replica.exhibit.missing if reason is None else reason), key


def test_the_docs_list_what_the_real_data_give(results):
    listed = {}
    for section in DOC.read_text().split("\n### ")[1:]:
        for status, labels in re.findall(
            r"^\| (reproduced|differs|impossible) \| (.+?) \|", section, re.M
        ):
            listed |= {(re.match(r"\w+", section)[0], each): status for each in labels.split("; ")}
    assert listed == {key: replica.status for key, replica in by_label(results).items()}


def test_the_unit_root_table_matches_r(ours):
    # R 4.2 with urca 1.3-3, on the same days and lags.
    expected = {"ADF": -11.336626, "DF-GLS": -7.105741, "KPSS": 12.157385}
    expected |= {"Phillips-Perron": -16.713216, "Schmidt-Phillips": -27.178925}
    found = ours("Galeano", "Table 4-1")
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=5.1e-7)


def test_deflating_brings_the_long_memory_tests_near_galeanos(ours):
    found = ours("Galeano", "Table 4-8")
    for test, printed in (("R/S", 2.3485), ("V/S", 0.4478)):
        # The price index lacks the thesis's first eleven months.
        assert found[f"{test} at 60 lags: Deflated, from 1999-06"] == pytest.approx(
            printed, rel=0.1
        )
        assert found[f"{test} at 60 lags: Nominal"] > 1.3 * printed


def test_the_papers_gate_is_reproduced_on_every_band(results):
    rows = [row for replica in results[-1][1] for row in replica.rows if "rejects" in row.quantity]
    assert len(rows) == 20
    assert all(row.agrees for row in rows)


def test_the_gated_table_too_needs_the_observed_details(ours):
    found = ours("Arbeláez", "Table 3")
    for level, printed in ((1, 4.629), (2, 5.551), (3, 6.192)):
        # The orders that AIC picks differ from the paper's, which moves the error by a few percent.
        assert found[f"level {level}, only D1 as observed: RMSE"] == pytest.approx(
            printed, rel=0.05
        )


def test_a_fit_is_set_beside_its_own_paper_only(evidence):
    rows = {q: (paper, ours) for q, paper, ours in beside_paper(evidence.outcomes[JOBS[0]])}
    assert rows["ar1"] == (0.917, pytest.approx(0.901, abs=0.001))  # An independent CSS fit.
    jumps = evidence.outcomes[Job("jump-diffusion", "co.price")]
    assert beside_paper(jumps)
    assert not beside_paper(replace(jumps, series_id="de.price"))
    for job in (Job("garch-selection", "pl.price"), Job("gigarch", "de.price")):
        assert len(beside_paper(evidence.outcomes[job])) > 10


@pytest.mark.parametrize(
    ("rows", "status", "reason"),
    [
        ([Row("x", 1.0, 1.04), Row("y", NOT_PRINTED, 9.0)], "reproduced", ""),
        ([estimate_row("x", 0.01, 0.02, -0.005)], "reproduced", ""),
        ([Row("x", 1.0, 1.06)], "differs", "Why."),
        ([Row("x", 1.0, np.nan)], "differs", "Why."),
        ([Row("x", "yes", "no")], "differs", "Why."),
    ],
)
def test_the_numbers_decide_the_status(rows, status, reason):
    replica = Exhibit("Table 1", "", None, lambda _: rows, "Why.").replicate(Evidence({}))
    assert (replica.status, replica.reason) == (status, reason)


def test_missing_data_are_named():
    replicas = by_label(replicate(Evidence({})))
    assert replicas["Galeano", "Table 4-1"].reason == "The warehouse has no co.inflow."
    assert all(r.status == "impossible" for r in replicas.values() if r.exhibit.job)
    assert paper_jobs({"pl.price_pln"})[Job("garch-selection", "pl.price")] == "pl.price_pln"
    with pytest.raises(UnsuitableDataError, match="no enso"):
        Evidence({}).series("enso.oni")


def test_other_data_are_never_called_a_reproduction(reference, evidence):
    job = Job("jump-diffusion", "co.price")
    dataset = {"co.price": daily_data(reference.price().values["2010":], "co.price")}
    short = Evidence({job: run(job.model, dataset, "co.price", paper=True)}, dataset)
    simulated = Evidence({job: evidence.outcomes[job]}, evidence.dataset, simulated=True)
    for each, reason in ((short, "cover only 2010-01-01 to 2013-02-06"), (simulated, "simulated")):
        replicas = [exhibit.replicate(each) for exhibit in STUDIES[3].exhibits]
        assert all(r.status == "differs" and reason in r.reason for r in replicas)


@pytest.mark.skipif(CHROMIUM is None, reason="neither Chromium nor Chrome is installed")
def test_the_page_has_every_panel_and_draws_offline(results, evidence, tmp_path):
    planted = replace(evidence, credits=["<img src=x onerror=alert(1)>"])
    with opened(render_replication(results, planted), tmp_path, width=400) as page:
        charts = page.locator(".chart").all()
        assert len(charts) == sum(len(replica.panels) for replica in by_label(results).values())
        for chart in charts[::18]:
            chart.evaluate("element => element.scrollIntoView()")
            chart.locator(".trace path").first.wait_for(state="attached")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        assert planted.credits[0] in page.locator("footer").inner_text()
