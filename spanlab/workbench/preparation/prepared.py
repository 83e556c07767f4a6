"""From a study's files to one complete block of returns, in each form that a method may need."""

from functools import cached_property
from typing import Any

import pandas as pd

import spanlab
from spanlab.core import dates
from spanlab.core.advice import Argument, advise
from spanlab.core.checks.meaning.rates import YIELD_NAMES, is_a_bill
from spanlab.core.messages import counted, listing, warn
from spanlab.core.results.table import Table
from spanlab.data.prepare.joining import between
from spanlab.workbench.preparation import assumed, joining, judging, named, reading, roles
from spanlab.workbench.preparation.reading import Read
from spanlab.workbench.study.description import BILL, Source, Study
from spanlab.workbench.study.methods import ALL
from spanlab.workbench.study.script import Script, Term, held_warnings, public, term

THE_BILL = "the bill"


class Prepared:
    """A study's data. Nothing is filled or dropped without a sentence in `notes` or `doubts`.

    `returns` and `benchmark` are fully invested, and `excess` and `factors` are not. Each is made,
    and written into the script, when a method first asks for it. `block` holds the assets over
    the sample; for a method that takes no assets, it holds the factors.
    """

    def __init__(self, study: Study) -> None:
        self.study, self.script = study, Script()
        try:
            with held_warnings() as doubts:
                self._read()
                self._cut(self._joined())
                judging.judge_together(self)
        except ValueError as error:
            error.args = (judging.in_a_studys_terms(str(error)),)
            raise
        self._raised = doubts
        self.doubts = [
            judging.in_a_studys_terms(doubt)
            for doubt in doubts
            if not judging.settles(study, doubt)
        ]

    @property
    def notes(self) -> list[str]:
        """What was done, apart from what is among the doubts."""
        raised = [*self._raised, *self.doubts]
        return [
            note
            for note in self.script.notes
            if not any(note.endswith(doubt) or doubt.endswith(note) for doubt in raised)
        ]

    @property
    def about(self) -> str:
        """Say which data a verdict is about."""
        block, others = self.block.value, self.roles.others
        origin = f" from {self.study.factor_file.name}" if self.study.factor_file else ""
        sample = f"{dates.frequency(block.index)}, {dates.Span.of(block.index)}"
        if not self.roles.assets:
            return f"{listing(others)}{origin}; {sample}"
        tested = self._tested
        files = listing(name for name, assets in self.panels.items() if tested & {*assets})
        against = f", against {listing(others)}{origin}" if others else ""
        if others and self.study.needs.chooses_assets:
            against += f", which makes {len(tested) + len(others):,} in all"
        return f"{counted(len(tested), 'asset')} from {files}{against}; {sample}"

    @property
    def _tested(self) -> set[str]:
        """The assets that a verdict is about. Groups may leave some out."""
        grouped = {name for members in self.study.groups.values() for name in members}
        kept = set(self.block.value.columns)
        return (kept & grouped if self.study.method != ALL else None) or kept

    @property
    def panels(self) -> dict[str, list[str]]:
        """The assets in the sample, by the name of their file."""
        own = self.files[: len(self.study.files) or 1]
        found = {file.name: [n for n in file.frame if n in self.block.value] for file in own}
        return {name: assets for name, assets in found.items() if assets}

    @cached_property
    def _assumed(self) -> list[assumed.Assumption]:
        return assumed.assumptions(self)

    @property
    def assumed(self) -> Table:
        """What each table was taken to hold, with its mean and volatility in percent a year."""
        return assumed.as_table(self._assumed)

    @property
    def assumptions(self) -> list[str]:
        """The same in sentences."""
        return [str(each) for each in self._assumed]

    @property
    def is_excess(self) -> bool:
        """Whether the returns are known to be excess ones, or can be made so."""
        return self.study.excess or self.rate is not None

    @cached_property
    def returns(self) -> Term:
        if self.rate is None:
            return self.block
        return self.script.let("returns", self._rows(self.table, self.block.dot("columns")))

    @cached_property
    def excess(self) -> Term:
        self._say_how_excess()
        return self.block

    @cached_property
    def ragged(self) -> Term:
        """The assets' excess returns, each over its own history."""
        self._say_how_excess()
        return self.block if self.study.needs.is_ragged else self._uncut()

    @cached_property
    def factors(self) -> Term:
        """Every column that is no asset, as an excess return."""
        return self.script.let("factors", self._factors_on(self._periods))

    @cached_property
    def ragged_factors(self) -> Term:
        return self.script.let("ragged_factors", self._factors_on(self.ragged.dot("index")))

    @cached_property
    def models(self) -> Term:
        """Each model's factors, by its name."""
        models = {name: self.factors[members] for name, members in self.roles.models.items()}
        return self.script.let("models", models)

    @cached_property
    def benchmark(self) -> Term:
        """The benchmark, and the factors, each held on top of the riskless asset."""
        names = [*self.roles.benchmark, *self.roles.factors]
        frame = self.script.let("benchmark", self._rows(self.table, names))
        unfunded = [name for name in names if name not in self.invested]
        if self.rate is None or not unfunded:
            return frame
        self.script.say(
            f"For a fully invested benchmark, the riskless rate was added to {listing(unfunded)}."
        )
        funded = {name: frame[name].dot("add")(self.riskless) for name in unfunded}
        return self.script.let("benchmark", self.with_columns(frame, funded))

    @cached_property
    def riskless(self) -> Term:
        """The riskless return of each period, however the rate was quoted."""
        if self.rate is None:
            return term(0.0)
        first = self.block.value.columns[0]
        return self.script.let("riskless", self.returns[first].dot("sub")(self.block[first]))

    def _say_how_excess(self) -> None:
        if self.rate is not None:
            done = (
                f"For excess returns, {self.rate_name} was subtracted. If they are excess or "
                "long-short returns already, use "
            )
            self.script.say(advise(done, Argument("excess", True), "."))
        elif not self.study.excess:
            warn(
                advise(
                    "No riskless rate was given, so the returns were taken to be excess returns. "
                    "If they are, use ",
                    Argument("excess", True),
                    "; if not, name a rate, as with ",
                    Argument("riskless", BILL),
                    ".",
                )
            )

    def _factors_on(self, periods: Term) -> Term:
        frame = self.table.dot("loc")[periods][self.roles.others]
        if self.rate is None or not self.invested:
            return frame
        self.script.say(f"The riskless rate was subtracted from {listing(self.invested)} too.")
        less = self.less.dot("loc")[periods]
        return self.with_columns(frame, {name: less[name] for name in self.invested})

    def _read(self) -> None:
        study, script = self.study, self.script
        self.files = reading.read_all(study.files, script)
        factor_file = study.factor_file and reading.read(study.factor_file, "factor_file", script)
        self.roles = roles.assign(study, self.files, factor_file)
        self.files += [factor_file] if factor_file else []
        self.read = list(self.files)
        priced = {name for file in self.files if file.holds == "prices" for name in file.frame}
        self.invested = [
            name
            for name in self.roles.others
            if name in self.roles.benchmark or (name in priced and name not in self.roles.public)
        ]
        self.public: Term | None = None
        if self.roles.public or self._wants_the_bill:
            self.public = named.public_table(self.roles.public, study.built_in, script)

    @property
    def _wants_the_bill(self) -> bool:
        return self.roles.rate == BILL and not any(BILL in file.frame for file in self.files)

    def _joined(self) -> Term:
        """Put the assets and all that they are held against side by side, in percent."""
        wanted = {*self.roles.assets, *self.roles.others} - {*self.roles.public}
        self.rate, self.annual = self._rate()
        self.used = []
        for file in self.files:
            if columns := [name for name in file.frame if name in wanted]:
                is_whole = len(columns) == file.frame.shape[1]
                self.used.append(file if is_whole else file.after(file.table[columns], self.script))
        if self.roles.public and self.public is not None:
            table = self.script.let("public", self.public[list(self.roles.public)])
            self.used.append(Read("the public factors", table, "percent"))
        if not self.used:
            raise ValueError(advise("Name some models, with ", Argument("models"), "."))
        joined, rate = joining.joined(self, None if self.annual else self.rate)
        self.rate = rate or self.rate
        return joined

    def _rate(self) -> tuple[Term | None, bool]:
        rate = self.roles.rate
        if rate is None:
            return None, False
        if self._wants_the_bill and self.public is not None:
            file, column = Read("French's data", self.public, "rate"), "RF"
        elif isinstance(rate, Source):
            file = reading.read(rate, "rate_file", self.script, rate=True)
            column = _only_rate(file)
            self.read.append(file)
        else:
            file, column = next(f for f in reversed(self.files) if rate in f.frame), rate
        series = file.table[[column]]
        if series.value.isna().any(axis=None):
            series = series.dot("dropna")()
        annual = self.study.annual
        if annual is None:
            annual = bool(YIELD_NAMES.fullmatch(column))
        if file.holds == "decimals" and not annual:
            series = series.dot("mul")(100)
        self.rate_column = column
        kind = "the yield in percent a year" if annual else "the riskless rate"
        self.rate_name = f"{kind} ({column}, from {file.name})"
        return self.script.let("rate", series), annual

    def _cut(self, table: Term) -> None:
        """Keep the periods that the factors and the rate cover, and the largest block in them."""
        assets, others = self.roles.assets or self.roles.others, self.roles.others
        had = table.value[assets].dropna(how="all" if self.roles.assets else "any").index
        if had.empty:
            raise ValueError(f"There is no period with data for {listing(assets)}.")
        if table.value[others].isna().any(axis=None):
            spans = table.value[others].dropna().index
            table = self.script.let("data", table.dot("dropna")(subset=others))
            if had.intersection(spans).empty:
                raise self._no_overlap(had, spans)
        self.table = self.less = table
        if self.rate is not None:
            raw = table[[*self.roles.assets, *self.invested]] if others else table
            options = {"annual": True} if self.annual else {}
            less = public(spanlab.excess_returns)(raw, self.rate, **options)
            less.value.attrs = {"notes": less.value.attrs["notes"][:-1]}  # `excess` says the last.
            self.less = self.script.let("less_rate", less)
        covered = self.less.value.index
        if lost := len(had.difference(covered)):
            note = f"{counted(lost, 'period')} of the assets had no factor or no riskless rate"
            (self.script.say if self.study.start or self.study.end else warn)(
                f"{note}, and were left out."
            )
        if not self.roles.assets:
            frame = self._factors_on(self.less.dot("index"))
        else:
            frame = self.less[assets] if self.less.value.shape[1] > len(assets) else self.less
        self._whole = self._within(frame) if len(covered.difference(had)) else frame
        if self.study.needs.is_ragged:
            self.block = self._uncut()
            return
        bounds = {name: getattr(self.study, name) for name in ("start", "end")}
        block = public(spanlab.balance)(self._whole, **{n: at for n, at in bounds.items() if at})
        self.block = self.script.let("returns" if self.rate is None else "excess", block)

    def _uncut(self) -> Term:
        """Keep every asset's own periods, within the dates that were asked for."""
        frame, index = self._whole, self._whole.value.index
        asked = index[between(index, self.study.start, self.study.end)]
        if len(asked) < len(index):
            frame = _truncated(frame, asked[0], asked[-1])
        if (empty := frame.value.isna().all()).any():
            warn(f"Left out, for want of any return in the sample: {listing(empty.index[empty])}.")
            frame = frame.dot("dropna")(axis=1, how="all")
        return self.script.let("ragged", frame)

    def _no_overlap(self, ours: pd.Index, theirs: pd.Index) -> ValueError:
        covered = dates.Span.of(theirs) if len(theirs) else "no period"
        advice = "Use a file of factors that has the assets' dates."
        if self.roles.public and self.public is not None and "built_in" in self.public.value.attrs:
            advice = (
                "Those factors are the built-in sample's. Download French's current ones with "
                "spanlab fetch, or give his file as the factors."
            )
        return ValueError(
            f"The assets cover {dates.Span.of(ours)}, and the factors or the benchmark {covered}: "
            f"they do not overlap. {advice}"
        )

    def _within(self, frame: Term) -> Term:
        """Drop what only the factors brought in: periods beyond the assets', and their holidays."""
        ends = frame.value.first_valid_index(), frame.value.last_valid_index()
        if None in ends:
            raise ValueError("The assets and the riskless rate have no period in common.")
        inside = _truncated(frame, *ends)
        closed = int(inside.value.isna().all(axis=1).sum())
        if closed and dates.frequency(inside.value.index) == "daily":
            warn(f"Left out: {counted(closed, 'day')} with no return for any asset.")
            return frame.dot("dropna")(how="all")
        return inside

    @property
    def _periods(self) -> Term:
        return self.block.dot("index")

    def _rows(self, table: Term, columns: Any) -> Term:
        return table.dot("loc")[self._periods][columns]

    def with_columns(self, frame: Term, columns: dict[str, Term]) -> Term:
        """Add or replace columns, whose names need not be words."""
        order = list(dict.fromkeys([*frame.value.columns, *columns]))
        for name, column in columns.items():
            if name in frame.value:
                frame = frame.dot("drop")(columns=[name])
            if not isinstance(column.value, pd.Series):
                column = frame[frame.value.columns[0]].dot("mul")(0).dot("add")(column)
            frame = frame.dot("join")(column.dot("rename")(name))
        return frame if list(frame.value.columns) == order else frame[order]


def _truncated(frame: Term, first: object, last: object) -> Term:
    """Keep the rows from one label to another. As text, a fiscal year would be misread."""
    index = frame.value.index
    if isinstance(index, pd.PeriodIndex) and index.freqstr[0] in "QY":
        rows = slice(int(index.get_loc(first)), int(index.get_loc(last)) + 1)
        return Term(f"{frame.text}.iloc[{rows.start}:{rows.stop}]", frame.value.iloc[rows])
    return frame.dot("truncate")(dates.spell(first), dates.spell(last))


def _only_rate(file: Read) -> str:
    columns: pd.Index = file.frame.columns
    bills = [name for name in columns if len(columns) == 1 or is_a_bill(file.frame[name])]
    if len(bills) != 1:
        unclear = (
            f"{file.name} has {counted(len(columns), 'column')}, and it is not plain which is the "
            "riskless rate. Read that one alone, with the file's option "
        )
        raise ValueError(advise(unclear, Argument("columns"), "."))
    return bills[0]
