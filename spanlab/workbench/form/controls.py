"""The form's controls, and the study that they describe."""

import shlex
from collections.abc import Callable
from typing import Any

from spanlab.data.sources.models import LOADABLE_MODELS, NAMED_MODELS
from spanlab.workbench.command import lists, pairs
from spanlab.workbench.form.files import FileControls
from spanlab.workbench.form.labels import A_FILE, CHOICES, COLUMNS, NO_RATE, OF_A_STUDY
from spanlab.workbench.form.settings import MethodSettings
from spanlab.workbench.form.widgets import chosen, control, is_shown, offer, show
from spanlab.workbench.study.calls import keywords
from spanlab.workbench.study.description import BILL, RECOMMENDED, Source, Study
from spanlab.workbench.study.methods import ALL, BY_TITLE, METHODS, Method

EVERY_METHOD = "Every method"
RATES = CHOICES["riskless"]
OWN_FACTORS = {"columns in the second list": COLUMNS, "a file of factors": A_FILE}
PUBLIC_FACTORS = {f"{name}: {', '.join(NAMED_MODELS[name])}": name for name in LOADABLE_MODELS}


class Controls:
    """Every choice on the form. `changed` is called whenever one of them moves."""

    def __init__(self, changed: Callable[..., None]) -> None:
        def text(name: str, hint: str, **options: Any) -> Any:
            return control("Text", OF_A_STUDY.get(name, name), placeholder=hint, **options)

        def box(name: str, hint: str) -> Any:
            return control("Textarea", OF_A_STUDY[name], placeholder=hint, rows=3)

        def menu(name: str, choices: Any = None, **options: Any) -> Any:
            choices = CHOICES[name] if choices is None else choices
            return control("Dropdown", OF_A_STUDY[name], options=choices, **options)

        self.path = text(
            "or name files", "between semicolons; empty for the built-in sample", width="480px"
        )
        self.factor_path, self.rate_path = (text("or name it", "a file's name") for _ in range(2))
        self.method = menu("method", [*BY_TITLE, EVERY_METHOD])
        self.against = menu("factors", OWN_FACTORS | PUBLIC_FACTORS)
        self.built_in, self.invested = (
            control("Checkbox", OF_A_STUDY[name], indent=False) for name in ("built_in", "invested")
        )
        self.assets, self.others = (
            control("SelectMultiple", OF_A_STUDY[name], rows=6) for name in ("assets", "benchmark")
        )
        self.models = box("models", "One on each line:\nFF3\nMine = MKT, UMD")
        self.groups = box("groups", "One on each line:\nGoods = NoDur, Durbl")
        self.group_size = text("group_size", "automatic; for groups cut in order")
        self.weights = text("weights", "of the second list, between commas; or equal")
        self.subtract, self.annual = menu("riskless"), menu("annual")
        self.frequency, self.audit = menu("frequency"), menu("audit")
        self.shift, self.drop_filled = menu("shift"), menu("drop_filled")
        self.first, self.last = text("start", "such as 1990-07"), text("end", "the end of the data")
        self.level = menu("significance", [0.01, 0.05, 0.1], value=Study.significance)
        self.calibration = menu("calibration", [RECOMMENDED])
        self.window = text("window", "periods; empty for the whole sample")
        self.step = text("step", "a fifth of the window")
        self.seed = text("seed", "0")
        self.settings = text("Settings as text", "such as n_boot=1999 block_length=6")
        for each in vars(self).values():
            each.observe(changed, "value")
        self.own_settings = MethodSettings(changed)
        self._changed = changed
        self._files: dict[str, FileControls] = {}
        self.every_asset: tuple[str, ...] = ()

    @property
    def name_of_method(self) -> str:
        return BY_TITLE.get(self.method.value, ALL)

    @property
    def files(self) -> list[FileControls]:
        return [self._file(path) for path in self.path.value.split(";") if path.strip()]

    @property
    def factor_file(self) -> FileControls | None:
        is_used = self.against.value == A_FILE and self.factor_path.value.strip()
        return self._file(self.factor_path.value) if is_used else None

    @property
    def rate_file(self) -> FileControls | None:
        is_used = self.subtract.value == A_FILE and self.rate_path.value.strip()
        return self._file(self.rate_path.value) if is_used else None

    @property
    def study(self) -> Study:
        """The study that the controls describe. A hidden control plays no part."""
        against = self.against.value
        if against == A_FILE and not self.factor_file:
            raise ValueError("Upload or name the file of factors.")
        others = chosen(self.others, ()) if against in (COLUMNS, A_FILE) else [against]
        is_benchmark = self._is_the_benchmark or chosen(self.invested)
        if chosen(self.invested) and not others:
            raise ValueError("Choose in the second list the columns that hold raw returns.")
        assets = chosen(self.assets, self.every_asset)
        if not assets and self.assets.options and is_shown(self.assets):
            raise ValueError("Choose at least one asset.")
        weights = chosen(self.weights, "").split(",")
        return Study(
            self.name_of_method,
            [each.source for each in self.files],
            assets=() if assets == self.every_asset else assets,
            factors=() if is_benchmark else others,
            factor_file=self.factor_file and self.factor_file.source,
            benchmark=others if is_benchmark else (),
            weights=[_number(self.weights, each, float) for each in weights if each.strip()],
            riskless=self._riskless(),
            annual=chosen(self.annual),
            excess=self.subtract.value == NO_RATE,
            built_in=chosen(self.built_in, False),
            frequency=chosen(self.frequency),
            start=chosen(self.first),
            end=chosen(self.last),
            models=lists(chosen(self.models, "").splitlines()),
            groups=lists(chosen(self.groups, "").splitlines(), "group"),
            group_size=_count(self.group_size),
            significance=chosen(self.level, Study.significance),
            seed=_count(self.seed) or 0,
            calibration=chosen(self.calibration, RECOMMENDED),
            settings=self.own_settings.values | pairs(shlex.split(self.settings.value)),
            window=_count(self.window),
            step=_count(self.step),
            shift=self.shift.value,
            drop_filled=self.drop_filled.value,
            audit=chosen(self.audit, 0),
        )

    def show_what_applies(self) -> None:
        """Show the controls that the chosen method takes, as `METHODS` describes it."""
        method = self._method
        methods = [method] if method else list(METHODS.values())
        uses = {name for each in methods for name in (*each.uses, *keywords(each))}
        fields = {name for each in methods for name in each.uses}
        for name in ("models", "groups", "group_size", "audit", "window"):
            show(getattr(self, name), name in fields)
        has_models = bool(method and chosen(self.models))  # They name their own factors.
        offer(self.against, OWN_FACTORS | ({} if has_models else PUBLIC_FACTORS))
        offer(self.calibration, [RECOMMENDED, *(method.calibrations if method else ())])
        self.own_settings.offer(method)
        against, rate = self.against.value, self.subtract.value
        show(self.assets, not method or method.needs.has_assets)
        show(self.others, against in (COLUMNS, A_FILE) and not has_models)
        show(self.invested, is_shown(self.others) and not self._is_the_benchmark)
        show(self.weights, method and "weights" in fields and against == COLUMNS)
        is_public = against not in (COLUMNS, A_FILE) or (method and "models" in fields)
        show(self.built_in, is_public or rate == BILL or chosen(self.models))
        show(self.annual, rate not in (NO_RATE, BILL) and (chosen(self.subtract) or not is_public))
        show(self.level, "significance" in uses)
        show(self.calibration, method and method.calibrations)
        show(self.seed, "rng" in uses or chosen(self.audit))
        show(self.step, is_shown(self.window))

    def offer_columns(self, own: list[str], usual: list[str], supplied: list[str]) -> None:
        """List the columns that were read. New data starts with its `usual` assets chosen."""
        is_new = tuple(own) != tuple(self.assets.options) or tuple(usual) != self.every_asset
        offer(self.assets, own)
        if is_new:
            self.assets.value = self.every_asset = tuple(usual)
        offer(self.others, supplied if self.against.value == A_FILE else own)
        offer(self.subtract, {**RATES, **{f"the column {n}": n for n in (*supplied, *own)}})

    @property
    def _method(self) -> Method | None:
        return METHODS.get(self.name_of_method)

    @property
    def _is_the_benchmark(self) -> bool:
        """Whether the second list is a benchmark by the nature of the method."""
        method = self._method
        return bool(method and method.takes_a_benchmark and self.against.value == COLUMNS)

    def _riskless(self) -> str | Source | None:
        if self.subtract.value != A_FILE:
            return None if self.subtract.value == NO_RATE else self.subtract.value or None
        if self.rate_file is None:
            raise ValueError("Upload or name the file of the riskless rate.")
        return self.rate_file.source

    def _file(self, typed: str) -> FileControls:
        path = typed.strip().strip('"')
        if path not in self._files:
            self._files[path] = FileControls(path, self._changed)
        return self._files[path]


def _count(box: Any) -> int | None:
    return _number(box, chosen(box), int) if chosen(box) else None


def _number(box: Any, text: str, kind: type) -> Any:
    try:
        return kind(text)
    except ValueError:
        wanted = "a whole number" if kind is int else "numbers"
        raise ValueError(f"“{box.description}” takes {wanted}, not '{text.strip()}'.") from None
