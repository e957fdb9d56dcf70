from app.models.etas.advisory import generic_parameters
from app.operations.forecasting.choice import branching_warning


def test_a_nearly_critical_fit_warns_from_a_month_on():
    assert "too high" in branching_warning({"branching_ratio": 0.95}, 30)[0]
    assert (
        branching_warning({"branching_ratio": 0.95}, 7)
        == branching_warning({"branching_ratio": 0.7}, 365)
        == ()
    )


def test_the_generic_parameters_need_no_such_warning():
    assert [branching_warning(each, 365) for each in generic_parameters()["sets"]] == [(), ()]
