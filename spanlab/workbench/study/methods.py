"""Every test that a study can run: what it asks, needs, allows for, and cannot show."""

from collections.abc import Callable
from typing import NamedTuple

import spanlab
from spanlab.bibliography import reference
from spanlab.core.results.contract import Result
from spanlab.workbench.study.shapes import SHAPES, Shape

ALL = "all"

OF_ALPHAS = (
    "A rejection does not say whether the model omits a risk or the assets are mispriced, nor that "
    "the alphas would survive costs. No rejection is not proof of the model: the sample may be too "
    "short to show its alphas."
)
OF_SPANNING = (
    "The frontier allows any short sale, at no cost, and weighs only means and variances. A "
    "rejection does not say that the gain is large, and no rejection is not proof of spanning."
)
OF_DOMINANCE = (
    "Portfolios are long only, and are judged over one period. The best portfolio is chosen with "
    "hindsight. Subsampling has little power in short samples, so no rejection is weak evidence."
)
DEPENDENCE = ("autocorrelation", "tails", "skewness")


class Method(NamedTuple):
    """A test as a study sees it. An entry in `METHODS` puts it in the command, form and report.

    `shape` names its arguments' form, among those of `shapes.py`, and `sources` are keys of the
    bibliography. `allows` lists the checks of `checks.py` that it can fail, under its default
    settings, and still hold its level. `calibrations` are those that it offers beside the
    recommended one, with the textbook's last; `why` says what makes those two disagree,
    and `rely` which to believe. `beside` names the methods whose results are shown with its own,
    and `caveat` is a sentence that must follow its verdict.
    """

    title: str
    question: str
    function: Callable[..., Result]
    shape: str
    sources: str
    limits: str
    allows: tuple[str, ...] = ()
    calibrations: tuple[str, ...] = ()
    why: str = ""
    beside: tuple[str, ...] = ()
    caveat: str = ""
    rely: str = "Rely on the recommended one."

    @property
    def citation(self) -> str:
        return " ".join(map(reference, self.sources.split()))

    @property
    def needs(self) -> Shape:
        return SHAPES[self.shape]

    @property
    def takes_a_benchmark(self) -> bool:
        """Whether it works on fully invested returns, and not on excess ones."""
        return self.needs.is_invested

    @property
    def uses(self) -> frozenset[str]:
        """Those of a study's optional fields that it takes."""
        return frozenset(self.needs.uses)


BY_FLIPS = (
    "The textbook test assumes errors that are independent over time and of constant volatility. "
    "Real returns have neither, so it rejects too often. Sign flips in long blocks allow for both, "
    "at some cost in power."
)
BY_SUBSAMPLES = (
    "The paper's critical value is extrapolated from several subsample sizes, and can land far "
    "from all of them. The recommended test takes one size, and extrapolates nothing."
)
FLIPS = ("sign-flip", "exact")
ALPHAS = ("alphas",)
SUBSAMPLES = ("plain", "paper")
METHODS = {
    "spanning-set": Method(
        "Minimum spanning set",
        "Which assets are needed to draw the frontier?",
        spanlab.minimum_spanning_set,
        "set",
        "liao-wang-zhou-2025",
        "An asset left out is not shown to be redundant, only not shown to be needed; two near "
        "twins can hide each other. The set does not promise better returns out of sample.",
        DEPENDENCE,
        ("multiplier", "paper"),
        "The paper resamples short blocks of rows, which misses some of the dependence in real "
        "returns and fails with many assets. The recommended set takes multipliers in long blocks.",
    ),
    "grs": Method(
        "GRS test",
        "Do the factors leave any alpha?",
        spanlab.grs_test,
        "factors",
        "gibbons-ross-shanken-1989",
        OF_ALPHAS,
        calibrations=FLIPS,
        why=BY_FLIPS,
        beside=ALPHAS,
    ),
    "groups": Method(
        "Efficiency over groups",
        "Do the factors leave alpha in any group of assets?",
        spanlab.grouped_efficiency_test,
        "groups",
        "gungor-luger-2014",
        f"{OF_ALPHAS} Groups chosen after a look at the alphas void the level.",
        ("width",),
        ("sign-flip", "paper"),
        "The paper's bootstrap assumes independent periods, and loses its power in large groups. "
        "Sign flips in long blocks have neither fault.",
        beside=ALPHAS,
    ),
    "models": Method(
        "Model confidence set",
        "Which factor models cannot be told from the best fit?",
        spanlab.model_confidence_set,
        "models",
        "richard-2022 hansen-lunde-nason-2011",
        "Models are compared on their squared errors, not on their alphas, and the best may still "
        "be rejected. In sample, a model never fits worse than one that it contains.",
        (*DEPENDENCE, "width", "twins"),
        ("studentized", "paper"),
        "The paper compares plain mean losses, which a few wild periods dominate, and drops good "
        "models too often. The recommended set weights each period by the losses' past scale.",
        beside=("compare-sharpe",),
        caveat="This ranks the models by fit, and ignores their alphas.",
    ),
    "stochastic": Method(
        "Stochastic spanning",
        "Does any risk averter gain from going beyond the benchmark?",
        spanlab.stochastic_spanning_test,
        "universe",
        "arvanitis-et-al-2019",
        OF_DOMINANCE,
        (*DEPENDENCE, "twins"),
        SUBSAMPLES,
        BY_SUBSAMPLES,
    ),
    "rank": Method(
        "Rank test",
        "Does this grouping into portfolios identify their betas?",
        spanlab.portfolio_rank_test,
        "portfolios",
        "inoue-rossi-2015",
        "It says nothing of alphas. It takes errors to be independent across assets, so a shared "
        "shock that the factors miss reads as misspecification; beta-rank allows for one.",
        ("tails", "skewness", "width"),
    ),
    "beta-rank": Method(
        "Rank of the betas",
        "Are the factors strong enough for their premia to be identified?",
        spanlab.beta_rank_test,
        "factors",
        "kleibergen-paap-2006",
        "The null is reduced rank, so a rejection is the good news. It does not say that the "
        "factors price the assets, or that their premia differ from zero.",
        ("tails", "skewness"),
        ("chi-square",),
        "The textbook test takes periods to be independent. Real betas wander for years, which it "
        "can mistake for full rank. The recommended test takes Newey-West lags, and loses power.",
    ),
    "gmm-wald": Method(
        "GMM Wald test",
        "Do the factors leave any alpha, in a long sample?",
        spanlab.gmm_wald_test,
        "factors",
        "mackinlay-richardson-1991",
        f"{OF_ALPHAS} It rejects too often with fewer than about 100 periods an asset.",
        DEPENDENCE,
        beside=ALPHAS,
    ),
    "beaulieu-dufour-khalaf": Method(
        "Beaulieu-Dufour-Khalaf test",
        "Do the factors leave any alpha, under a stated law of the errors?",
        spanlab.beaulieu_dufour_khalaf_test,
        "factors",
        "beaulieu-dufour-khalaf-2007",
        OF_ALPHAS,
        beside=ALPHAS,
    ),
    "chou-zhou": Method(
        "Chou-Zhou bootstrap",
        "Do the factors leave any alpha, by resampling residuals?",
        spanlab.chou_zhou_test,
        "factors",
        "chou-zhou-2006",
        OF_ALPHAS,
        ("tails", "skewness"),
        beside=ALPHAS,
    ),
    "britten-jones": Method(
        "Britten-Jones test",
        "Does the tangency portfolio hold any of the assets?",
        spanlab.britten_jones_test,
        "factors",
        "britten-jones-1999",
        f"{OF_ALPHAS} The weights' t-ratios are not adjusted for their number.",
    ),
    "pesaran-yamagata": Method(
        "Pesaran-Yamagata test",
        "Among many assets, are there many small alphas?",
        spanlab.pesaran_yamagata_test,
        "factors",
        "pesaran-yamagata-2024",
        f"{OF_ALPHAS} Strongly correlated errors make it reject too often.",
        ("tails", "skewness", "width"),
        beside=ALPHAS,
    ),
    "max-f": Method(
        "Max-F test",
        "Among many assets, is there one large alpha?",
        spanlab.max_f_test,
        "factors",
        "gungor-luger-2016",
        f"{OF_ALPHAS} Between its two p-values it gives no verdict.",
        ("tails", "width", "twins"),
        ("sign-flip",),
        "The paper flips each period alone, which ignores autocorrelation. The recommended test "
        "flips long blocks.",
        beside=ALPHAS,
    ),
    "ardia-sessinou": Method(
        "Ardia-Sessinou test",
        "Among many assets with dependent errors, is there any alpha?",
        spanlab.ardia_sessinou_test,
        "factors",
        "ardia-sessinou-2025",
        f"{OF_ALPHAS} Each asset's test rests on a few folds, so its power is low.",
        (*DEPENDENCE, "width", "twins"),
        beside=ALPHAS,
    ),
    "huberman-kandel": Method(
        "Huberman-Kandel spanning",
        "Do the assets move the benchmark's frontier?",
        spanlab.huberman_kandel_test,
        "benchmark",
        "huberman-kandel-1987",
        OF_SPANNING,
        calibrations=FLIPS,
        why=BY_FLIPS,
    ),
    "step-down": Method(
        "Step-down spanning",
        "Which part of the benchmark's frontier do the assets move?",
        spanlab.step_down_test,
        "benchmark",
        "kan-zhou-2012",
        OF_SPANNING,
        calibrations=FLIPS,
        why=BY_FLIPS,
    ),
    "kempf-memmel": Method(
        "Kempf-Memmel test",
        "Does the minimum-variance portfolio hold any of the assets?",
        spanlab.kempf_memmel_test,
        "benchmark",
        "kempf-memmel-2006",
        f"Means play no part, so it says nothing of alphas. {OF_SPANNING}",
    ),
    "stochastic-efficiency": Method(
        "Stochastic efficiency",
        "Is another portfolio better than this one for every risk averter?",
        spanlab.stochastic_efficiency_test,
        "portfolio",
        "linton-post-whang-2014 arvanitis-et-al-2019",
        OF_DOMINANCE,
        (*DEPENDENCE, "twins"),
        SUBSAMPLES,
        BY_SUBSAMPLES,
        rely="Prefer the recommended one, but not if a note doubts its rejection.",
    ),
    "stochastic-superefficiency": Method(
        "Stochastic super-efficiency",
        "Is this one portfolio best for every risk averter?",
        spanlab.stochastic_superefficiency_test,
        "portfolio",
        "arvanitis-et-al-2019",
        OF_DOMINANCE,
        (*DEPENDENCE, "twins"),
        SUBSAMPLES,
        BY_SUBSAMPLES,
    ),
    "alphas": Method(
        "Factor regressions",
        "Which assets have alpha, and how much?",
        spanlab.factor_regressions,
        "funds",
        "jensen-1968 newey-west-1987 romano-wolf-2005 benjamini-hochberg-1995",
        "An alpha is what these factors leave unexplained. It may be skill, or pay for a risk that "
        "they omit. If funds that closed are missing from the file, the alphas are too high.",
        (*DEPENDENCE, "width", "twins"),
        ("normal",),
        "The textbook reads each t-ratio against the normal law, which ignores the noise in a "
        "Newey-West standard error. The recommended calibration allows for that noise.",
    ),
    "sharpe-gain": Method(
        "Gain in the Sharpe ratio",
        "How much do the assets add to the best Sharpe ratio?",
        spanlab.sharpe_gain,
        "factors",
        "gibbons-ross-shanken-1989 kan-zhou-2007",
        "The gain is that of an investor who knows the true means and covariances, and can sell "
        "short at no cost. One who must estimate them gains less, and may lose.",
        ("autocorrelation", "tails"),
    ),
    "compare-sharpe": Method(
        "Models by Sharpe ratio",
        "Which factor model prices best?",
        spanlab.compare_sharpe,
        "factor sets",
        "barillas-shanken-2017 barillas-et-al-2020",
        "It holds only for factors that are returns. The best model may still leave alphas. A "
        "model whose factors were chosen on this sample has an advantage that the test ignores.",
        (*DEPENDENCE, "twins"),
    ),
    "risk-premia": Method(
        "Risk premia",
        "What premium does each factor earn across the assets?",
        spanlab.risk_premia,
        "estimate",
        "fama-macbeth-1973 shanken-1992 kan-robotti-shanken-2013",
        "The premia depend on the test assets. If the betas do not have full rank, the premia are "
        "not identified, and none of the three standard errors can be trusted.",
        ("tails", "skewness"),
    ),
    "model-table": Method(
        "Models against test assets",
        "How well does each model price each set of assets?",
        spanlab.model_fits,
        "panels",
        "gibbons-ross-shanken-1989 barillas-shanken-2017",
        f"{OF_ALPHAS} A smaller GRS statistic does not make a model the better one, since noisy "
        "residuals lower it too. The ranking by Sharpe ratio answers that question.",
        calibrations=FLIPS,
        why=BY_FLIPS,
    ),
    "smallest-span": Method(
        "Smallest stochastic span",
        "Which few assets are enough for every risk averter?",
        spanlab.smallest_stochastic_span,
        "menu",
        "arvanitis-et-al-2019 arvanitis-scaillet-topaloglou-2024",
        "It is a search, and no test: the menu is chosen with hindsight, and another as small may "
        "do as well. Judge it by its loss out of sample. Portfolios are long only.",
        (*DEPENDENCE, "width", "twins"),
    ),
}
BY_TITLE = {method.title: name for name, method in METHODS.items()}


def named_for(function: str) -> str | None:
    """Give the name under which a study runs one of the library's functions, if it does."""
    return next(
        (name for name, each in METHODS.items() if each.function.__name__ == function), None
    )
