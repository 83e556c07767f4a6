"""What a study shows beside its result, and the options that it refuses to ignore."""

import numpy as np
import openpyxl
import pytest

import spanlab
from spanlab.workbench import Study, run_study, save

pytestmark = pytest.mark.usefixtures("folder")
RECENT = {"built_in": True, "start": "2005", "end": "2014"}


def test_when_the_textbook_disagrees_the_study_shows_both_and_says_why(rng, months):
    shocks = months[["NoDur", "Durbl"]] * 0 + rng.normal(0, 3, (120, 2))
    smooth = shocks.ewm(alpha=0.1).mean()
    (smooth - smooth.mean() + 0.3 * smooth.std()).to_csv("smooth.csv")
    findings = run_study(Study("grs", "smooth.csv", factors="CAPM", built_in=True, excess=True))
    answer = findings.answers["grs"]
    with pytest.warns(spanlab.SpanlabWarning, match="autocorrelation"):
        exact = spanlab.grs_test(findings.returns, months["MktRF"])
    assert answer.textbook.pvalue == pytest.approx(exact.pvalue)
    assert (exact.reject, answer.result.reject) == (True, False)
    assert "so the verdicts differ. The textbook test assumes" in answer.comparison


def test_a_test_of_alphas_leads_with_their_size():
    findings = run_study(Study("grs", factors="FF3", **RECENT))
    yearly = 12 * findings.result.alphas
    lead = findings.answers["grs"].lead
    low, high = (float(word) for word in lead.split()[4:7:2])
    assert (low, high) == pytest.approx((yearly.min(), yearly.max()), abs=1e-3)
    page = save(findings, "report.html").read_text(encoding="utf-8")
    assert page.index(lead) < page.index("5% level")
    assert len(openpyxl.load_workbook(save(findings, "tables.xlsx")).sheetnames) == 3


def test_the_ranking_by_fit_says_so_and_stands_beside_the_ranking_by_sharpe_ratio():
    findings = run_study(Study("models", models={"CAPM": (), "FF3": ()}, **RECENT))
    assert "ignores their alphas" in " ".join(repr(findings).split())
    (ranking,) = findings.answers["models"].companions.values()
    assert list(ranking.squared_sharpe.index) == ["CAPM", "FF3"]


def test_each_fund_keeps_its_own_history(months):
    funds = months[["NoDur", "Durbl"]].assign(Young=months["Utils"].loc["2011":], New=np.nan)
    funds.iloc[-3:, -1] = [1.0, -2.0, 0.5]
    funds.to_csv("funds.csv")
    found = run_study(Study("alphas", "funds.csv", factors="CAPM", built_in=True)).result
    assert found.n_periods.to_dict() == {"NoDur": 120, "Durbl": 120, "Young": 48}
    assert list(found.left_out) == ["New"]


def test_a_study_is_audited_with_its_own_settings(months):
    findings = run_study(Study("grs", "decimals.csv", factors="CAPM", built_in=True, audit=20))
    *_, audited = findings.answers["grs"].companions.values()
    by_hand = spanlab.audit(
        spanlab.grs_test,
        findings.returns,
        months["MktRF"],
        calibration="recommended",
        n_reps=20,
        rng=0,
    )
    assert (audited.size, list(audited.power)) == (by_hand.size, list(by_hand.power))
    assert "be trusted on these data" in save(findings, "r.html").read_text(encoding="utf-8")


def test_a_seed_that_is_not_needed_is_named_and_stops_nothing():
    findings = run_study(Study("kempf-memmel", factors="CAPM", seed=3, **RECENT))
    assert "draws no random numbers" in " ".join(findings.notes)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("stochastic", {"benchmark": ["NoDur", "Utils"], "weights": [0.6, 0.4]}, "not use weights"),
        ("grs", {"factors": "CAPM", "group_size": 3}, "not use group_size"),
        ("grs", {"models": {"CAPM": ()}}, "not use models"),
        ("risk-premia", {"factors": "CAPM", "audit": 20}, "not use audit"),
        ("smallest-span", {"significance": 0.1}, "tests nothing"),
        ("spanning-set", {"annual": True}, "no riskless rate"),
        ("grs", {"factors": "CAPM", "calibration": "exact", "settings": {"n_boot": 99}}, "no use"),
    ],
)
def test_an_option_that_would_be_ignored_is_refused(method, options, message):
    with pytest.raises(ValueError, match=message):
        run_study(Study(method, **RECENT, **options))


def test_a_study_does_not_vouch_for_a_rejection_that_its_note_doubts(rng):
    frame = spanlab.datasets.sample("industries").iloc[:600, :6].copy()
    for _ in range(20):  # About one in three of these samples is rejected, though the means tie.
        frame[:] = 1 + rng.normal(0, 3, (600, 6)) + rng.normal(0, 4, (600, 1))
        if (result := spanlab.stochastic_efficiency_test(frame, "NoDur")).notes:
            break
    frame.to_csv("equal.csv")
    findings = run_study(Study("stochastic-efficiency", "equal.csv", benchmark=["NoDur"]))
    answer = findings.answers["stochastic-efficiency"]
    assert answer.result.notes == result.notes
    assert result.notes[0].startswith("Do not rely on this rejection")
    assert answer.comparison.endswith("but not if a note doubts its rejection.")
