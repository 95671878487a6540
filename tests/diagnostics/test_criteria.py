import pytest

from caudal.diagnostics.criteria import ganczarek_criteria


@pytest.mark.parametrize(
    ("log_likelihood", "terms", "expected"),
    [
        (19_323.58, 2, [-38_643.16, -38_608.13, -19_314.47, -19_311.05]),
        (22_244.39, 4, [-44_480.78, -44_410.72, -22_226.17, -22_219.50]),
    ],
)
def test_the_four_criteria_follow_from_ganczareks_likelihoods(log_likelihood, terms, expected):
    criteria = ganczarek_criteria(log_likelihood, terms, 17_276)
    assert list(criteria) == ["aic", "bic", "hannan_quinn", "rissanen"]
    assert list(criteria.values()) == pytest.approx(expected, abs=0.005)
