"""Carry out a study."""

from typing import Any

import spanlab
from spanlab.core import dates
from spanlab.core.checks.plausibility import judged
from spanlab.core.rehearsal import rehearsal
from spanlab.core.results.contract import Result
from spanlab.core.results.table import Table
from spanlab.workbench.preparation.prepared import Prepared
from spanlab.workbench.preparation.reading import Read
from spanlab.workbench.study import calls, checks, comparison, settings
from spanlab.workbench.study.description import Study
from spanlab.workbench.study.findings import Answer, Findings
from spanlab.workbench.study.methods import ALL, METHODS, Method
from spanlab.workbench.study.script import Term, held_warnings, public

AUDITED = "How far can this test be trusted on these data?"
HOLDS = {"percent": "returns in percent", "decimals": "returns in decimals", "rate": "a rate"}


def run_study(study: Study) -> Findings:
    """Read and prepare the files, run the method, and check its assumptions.

    Warnings are not raised, but kept in the findings. Under "all", a method that the data do not
    suit is listed in `not_run`, with the reason.

    Examples
    --------
    >>> findings = run_study(Study("grs", factors="FF3", built_in=True, start="1990"))
    >>> findings.about
    '12 assets from the built-in sample, against MKT, SMB and HML; monthly, 1990-01 to 2017-03...'
    """
    data, answers, not_run = _prepared(study), {}, {}
    for name in METHODS if study.method == ALL else [study.method]:
        try:
            with judged():
                answers[name] = _answer(name, data)
        except ValueError as error:
            if study.method != ALL:
                raise _about(name, error, data) from error
            not_run[name] = str(error)
    if not answers:
        raise ValueError("No method could be run. " + next(iter(not_run.values())))
    return Findings(
        study,
        data.about,
        data.block.value,
        tuple(name for name in data.roles.assets if name not in data.block.value),
        data.is_excess,
        describe(data.read),
        {file.source.path: file.checksum for file in data.read if file.source},
        tuple(data.notes),
        tuple(dict.fromkeys(data.doubts)),
        answers,
        not_run,
        str(data.script),
        data.assumed,
        tuple(data.assumptions),
    )


def rehearse(study: Study) -> Prepared:
    """Prepare a study and raise what `run_study` would, without its resampling or its searches."""
    data = _prepared(study)
    if study.method == ALL:
        return data
    method = METHODS[study.method]
    try:
        with held_warnings() as doubts, judged():
            call = calls.build(method, data)
        data.doubts += doubts
        with held_warnings(), judged(), rehearsal():
            calls.perform(method, call, settings.choose(method, call, study), data)
    except ValueError as error:
        raise _about(study.method, error, data) from error
    return data


def describe(files: list[Read]) -> Table:
    """Say of each file what it holds, over which dates, and what is missing."""
    rows = [
        {
            "holds": HOLDS.get(file.holds, file.holds),
            "columns": file.frame.shape[1],
            "frequency": file.frequency,
            "from": dates.spell(file.frame.index[0]),
            "to": dates.spell(file.frame.index[-1]),
            "rows": len(file.frame),
            "missing values": int(file.frame.isna().to_numpy().sum()),
            "gaps in dates": int(dates.gaps(file.frame.index).sum()),
        }
        for file in files
    ]
    return Table(rows, index=[file.name for file in files])


def _prepared(study: Study) -> Prepared:
    settings.require_known(study)
    data = Prepared(study)
    settings.require_bearing(data)
    return data


def _about(name: str, error: ValueError, data: Prepared) -> ValueError:
    return ValueError(f"{name}: " + str(error) + f" The data: {data.about}.")


def _answer(name: str, data: Prepared) -> Answer:
    method, study = METHODS[name], data.study
    with held_warnings() as of_the_data:
        call = calls.build(method, data)
    data.doubts += of_the_data
    options = settings.choose(method, call, study)
    variable = name.replace("-", "_") + "_result" if study.method == ALL else "result"
    with held_warnings() as doubts:
        result = _printed(variable, calls.perform(method, call, options, data), data)
    settings.require_used(study, method, result)
    with held_warnings():  # The other runs would only repeat the doubts, or add their own notes.
        textbook, compared = comparison.compare(method, call, options, result, data)
        companions, refusals = _companions(method, call, options, data, variable)
    n_periods = study.window or len(call.assets)
    found = checks.check(call.assets, call.regressors, settings.allowed(method, result), n_periods)
    unsaid = [doubt for doubt in doubts if doubt not in result.notes]
    return Answer(
        name,
        result,
        tuple(found),
        settings.reason(options, result),
        (*unsaid, *refusals),
        textbook,
        compared,
        companions,
        _lead(companions),
    )


def _lead(companions: dict[str, Result]) -> str:
    sizes = [each.effect_in_words for each in companions.values() if each.effect_in_words]
    return " ".join([*sizes, "All returns and alphas here are in percent."]) if sizes else ""


def _companions(
    method: Method, call: calls.Call, options: dict[str, Any], data: Prepared, variable: str
) -> tuple[dict[str, Result], list[str]]:
    """Run what is shown beside a result. One that cannot be run leaves a sentence, not an error."""
    study, results, refusals = data.study, {}, []
    for name in method.beside if study.method != ALL and not study.window else ():
        other = METHODS[name]
        try:
            own = calls.build(other, data)
            found = calls.perform(other, own, own.options | settings.shared(other, study), data)
            results[other.question] = _printed(name.replace("-", "_"), found, data)
        except ValueError as error:
            refusals.append(f"{other.title} could not be shown beside it. " + str(error))
    if study.audit and "audit" in method.uses:
        function, given, own_options = calls.bound(method, call, options)
        own_options |= {"n_reps": study.audit, "rng": study.seed}
        try:
            found = public(spanlab.audit)(function, *given, **own_options)
            results[AUDITED] = _printed(f"audit_of_{variable}", found, data)
        except ValueError as error:
            refusals.append("The test could not be audited. " + str(error))
    return results, refusals


def _printed(variable: str, found: Term, data: Prepared) -> Any:
    data.script.let(variable, found)
    data.script.lines.append(f"print({variable})")
    return found.value
