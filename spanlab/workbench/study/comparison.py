"""Set a test's textbook calibration beside the recommended one, and say why if they disagree."""

from typing import Any

from spanlab.core.messages import listing
from spanlab.core.recommended import RECOMMENDED
from spanlab.core.results.contract import Result, spell_pvalue
from spanlab.workbench.preparation.prepared import Prepared
from spanlab.workbench.study import calls
from spanlab.workbench.study.methods import Method
from spanlab.workbench.study.settings import is_without_blocks


def compare(
    method: Method, call: calls.Call, options: dict[str, Any], result: Result, data: Prepared
) -> tuple[Result | None, str]:
    """Give the textbook's result, and a sentence on whichever of the two was not asked for."""
    if not method.calibrations or data.study.window:
        return None, ""
    textbook = method.calibrations[-1]
    is_textbook = options["calibration"] == textbook
    name, calibration = ("recommended", RECOMMENDED) if is_textbook else ("textbook", textbook)
    changed = options | {"calibration": calibration}
    if is_without_blocks(method, calibration):
        changed.pop("block_length", None)
    try:
        other: Result = calls.perform(method, call, changed, data).value
    except ValueError as error:
        return None, f"The {name} calibration cannot be computed here. " + str(error)
    sentence = f"The {name} calibration ({other.settings['calibration']}) {_finding(other)}"
    if other.facts == result.facts:
        sentence += ", which is the same verdict."
    elif RECOMMENDED in (calibration, options["calibration"]):
        sentence += f", so the verdicts differ. {method.why} {method.rely}"
    else:
        sentence += ", so the verdicts differ."
    return result if is_textbook else other, sentence


def _finding(result: Result) -> str:
    if "pvalue" in result.figures:
        return f"gives {spell_pvalue(result.figures['pvalue'])}"
    if (inside := result.membership) is None:
        return f"rejects in {result.facts['n_rejected']} of the tests"
    return f"keeps {listing(inside.index[inside.to_numpy()]) or 'none'}"
