"""Pass a study's settings on to its method, and refuse any that would be ignored.

A study has no rule of its own for choosing them: "recommended" is the library's.
"""

from typing import Any

from spanlab.classical.calibration import SIGN_FLIP
from spanlab.core.advice import Argument, advise
from spanlab.core.checks import arguments
from spanlab.core.messages import counted, near_matches
from spanlab.core.recommended import RECOMMENDED
from spanlab.core.results.contract import Result
from spanlab.workbench.preparation.prepared import Prepared
from spanlab.workbench.study.calls import Call, keywords
from spanlab.workbench.study.description import Study
from spanlab.workbench.study.methods import ALL, METHODS, Method

# The keywords that a study has fields for, with those fields' names.
DEDICATED = {
    "significance": "significance",
    "rng": "seed",
    "benchmark": "benchmark",
    "keep": "benchmark",
    "calibration": "calibration",
}
NO_BEARING_ON_THE_ANSWER = ("progress", "n_jobs")


def require_known(study: Study) -> None:
    """Refuse a setting or a calibration that no method of the study has."""
    methods = METHODS.values() if study.method == ALL else [METHODS[study.method]]
    known = dict.fromkeys(name for each in methods for name in keywords(each))
    for name in study.settings:
        if name in DEDICATED:
            field = Argument(DEDICATED[name])
            raise ValueError(advise(f"{name} is no further setting. Give it with ", field, "."))
        if name not in known:
            others = [each for each in known if each not in DEDICATED]
            hint = near_matches(name, others) if others else "It has none."
            raise ValueError(f"{study.method} has no setting '{name}'. {hint}")
    if study.significance != Study.significance and "significance" not in known:
        raise _unused(study, "significance", "it tests nothing")
    offered = [name for each in methods for name in each.calibrations]
    arguments.choice(study.calibration, "The calibration", dict.fromkeys([RECOMMENDED, *offered]))


def require_bearing(data: Prepared) -> None:
    """Refuse an option that has nothing in the data to act on.

    A seed or `built_in` that is not needed misleads nobody, and programs pass them to every method
    alike. So those two get a sentence, and no error.
    """
    study = data.study
    if study.annual is not None and data.rate is None:
        raise _unused(study, "annual", "this study has no riskless rate")
    if study.built_in and study.files and data.public is None:
        data.script.say(str(_unused(study, "built_in", "it has no named model, and no bill")))
    is_random = study.method == ALL or "rng" in keywords(METHODS[study.method])
    if study.seed and not is_random and not study.audit:
        data.script.say(str(_unused(study, "seed", "it draws no random numbers")))


def require_used(study: Study, method: Method, result: Result) -> None:
    """Refuse a setting that the others left idle, as an exact test leaves the number of draws."""
    used = {*result.settings, *method.needs.settings, *NO_BEARING_ON_THE_ANSWER}
    for name, value in study.settings.items():
        if name not in used and value is not None and study.method != ALL and not study.window:
            raise ValueError(advise("These settings leave no use for ", Argument(name, value), "."))


def choose(method: Method, call: Call, study: Study) -> dict[str, Any]:
    """Give the keywords for the call."""
    given = {name: value for name, value in study.settings.items() if name in keywords(method)}
    options = call.options | shared(method, study)
    if study.calibration in method.calibrations:
        options["calibration"] = study.calibration
        if study.method == ALL and is_without_blocks(method, study.calibration):
            given.pop("block_length", None)
    return options | given


def shared(method: Method, study: Study) -> dict[str, Any]:
    """Give the level, the calibration, the seed and the draws, to a method that takes them."""
    every = {"significance": study.significance, "calibration": RECOMMENDED, "rng": study.seed}
    if "n_boot" in study.settings:
        every["n_boot"] = study.settings["n_boot"]
    return {name: value for name, value in every.items() if name in keywords(method)}


def is_without_blocks(method: Method, calibration: str) -> bool:
    """Tell whether a calibration is the alternative to sign flips, and so takes no block length."""
    return SIGN_FLIP in method.calibrations and calibration not in (SIGN_FLIP, RECOMMENDED)


def allowed(method: Method, result: Result) -> set[str]:
    """List the checks that the method may fail, with the settings that it used."""
    allows, used = set(method.allows), result.settings
    if used.get("calibration") == RECOMMENDED and SIGN_FLIP in method.calibrations:
        allows |= {"tails", "autocorrelation"}  # A table of tests, each with blocks of its own.
    if used.get("calibration") == SIGN_FLIP or used.get("degrees_of_freedom"):
        allows.add("tails")
    if used.get("calibration") == "multiplier":
        allows.add("width")
    if used.get("block_length") == 1:
        allows.discard("autocorrelation")
    elif used.get("block_length") or used.get("lags"):
        allows.add("autocorrelation")
    return allows


def reason(options: dict[str, Any], result: Result) -> str:
    """Say what the recommended sign flips are for, since their name does not."""
    used: dict[str, Any] = result.settings
    if options.get("calibration") != RECOMMENDED or used.get("calibration") != SIGN_FLIP:
        return ""
    blocks = counted(used.get("block_length", 1), "period")
    return (
        f"The p-value is the recommended one, from sign flips in blocks of {blocks}. They allow "
        "for heavy tails, changing volatility and dependence within a block."
    )


def _unused(study: Study, option: str, why: str) -> ValueError:
    return ValueError(advise(f"{study.method} has no use for ", Argument(option), f": {why}."))
