"""The own-data form: choose files and a question, see what was read, run it, and save a report."""

import base64
from collections.abc import Callable
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spanlab.core.checks.meaning.rates import is_a_bill
from spanlab.core.messages import listing
from spanlab.core.progress import building_book
from spanlab.core.results.contract import Result
from spanlab.data.sources.builtin import sample
from spanlab.sliders.live import VIEW
from spanlab.workbench.form import panels
from spanlab.workbench.form.controls import Controls
from spanlab.workbench.form.labels import A_FILE
from spanlab.workbench.form.upload import Uploader
from spanlab.workbench.form.widgets import control, folded, is_shown, row, show
from spanlab.workbench.output import report
from spanlab.workbench.output.saving import save_all
from spanlab.workbench.preparation import reading
from spanlab.workbench.study.findings import Findings
from spanlab.workbench.study.methods import METHODS
from spanlab.workbench.study.running import rehearse, run_study
from spanlab.workbench.study.script import Script, held_warnings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURED = (
    "The form, after a run: a file of prices and what was read from it, the choice of method and "
    "factors, what will be done to the data, and the verdict with its table."
)


def form() -> object:
    """Give the form. The book gets its picture, since any widget would make it fetch scripts."""
    from IPython.display import HTML

    if not building_book():
        return Workbench()
    content = resources.files(__package__).joinpath("form.png").read_bytes()
    return HTML(
        f'<img src="data:image/png;base64,{base64.b64encode(content).decode()}" alt="{PICTURED}" '
        'style="max-width: 100%; border: 1px solid #8888"><p><em>This is a picture. The form '
        "appears here in JupyterLab; start it with <code>spanlab lab</code>.</em></p>"
    )


class Workbench(Controls):
    """The form. Any change clears the answer, so a verdict is always about what the form shows."""

    def __init__(self, folder: str | Path = ".") -> None:
        import ipywidgets as w

        super().__init__(lambda *_: self._guarded(self._refresh, self.preview)())
        self.folder, self.is_busy = Path(folder), False
        self.findings: Findings | None = None
        self.last_run: tuple[Result, Figure, str] | None = None
        # By the box that uploads fill: each button's files on their way, and the last refusal.
        self._arriving: dict[Any, dict[str, list[str]]] = {}
        self._is_filling = False
        self._refused: dict[Any, str] = {}
        self.preview, self.hint, self.plan, self.verdict, self.beside, self.code, self.saved = (
            w.HTML() for _ in range(7)
        )
        self.read_button = w.Button(description="Read again", layout={"width": "110px"})
        self.run_button = w.Button(description="Run", button_style="primary")
        self.save_button = w.Button(description="Save")
        self.name = control("Text", "Save as", value="result", continuous_update=True)
        self.picture = w.Image(format="png", layout={"display": "none", "max_width": "860px"})
        self.file_boxes = w.VBox()
        self.box = self._layout().add_class("spanlab-workbench").add_class("mathjax_ignore")
        self.read_button.on_click(self._changed)
        self.run_button.on_click(self._guarded(self._run, self.verdict))
        self.save_button.on_click(self._guarded(self._save, self.saved))
        self._changed()

    def __repr__(self) -> str:
        return "<The own-data form>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        view = {"version_major": 2, "version_minor": 0, "model_id": self.box.model_id}
        return {VIEW: view, "text/plain": repr(self)}

    @property
    def awaited(self) -> str | None:
        """Why the data on the form are not yet the user's, while an upload is on its way."""
        uploads = [self._arriving.get(box, {}) for box in self._boxes_in_use]
        names = [name for each in uploads for files in each.values() for name in files]
        verb = "have" if names[1:] else "has"
        return f"{listing(names)} {verb} not arrived yet." if names else None

    @property
    def _boxes_in_use(self) -> list[Any]:
        rows = {self.factor_path: self.factor_row, self.rate_path: self.rate_row}
        return [self.path, *(box for box, place in rows.items() if is_shown(place))]

    def _layout(self) -> Any:
        import ipywidgets as w

        self.upload = self._uploader("Upload files", self.path, multiple=True)
        self.add = self._uploader("Add more", self.path, multiple=True, adds=True)
        self.factor_upload = self._uploader("Choose factors", self.factor_path)
        self.rate_upload = self._uploader("Choose the rate", self.rate_path)
        self.factor_row = row(self.factor_upload.box, self.factor_path)
        self.rate_row = row(self.rate_upload.box, self.rate_path)
        self.details = folded("What was done, and how to repeat it", self.code)
        return w.VBox(
            [
                w.HTML("<h3>1. The data</h3>"),
                row(self.upload.box, self.add.box, self.path, self.read_button),
                self.preview,
                self.file_boxes,
                w.HTML("<h3>2. The question</h3>"),
                row(self.method, self.against),
                self.hint,
                self.factor_row,
                row(self.assets, self.others, self.built_in, self.invested, self.weights),
                row(self.models, self.groups, self.group_size),
                row(self.subtract, self.annual),
                self.rate_row,
                row(self.first, self.last, self.frequency, self.shift, self.drop_filled),
                row(self.level, self.calibration, self.audit),
                folded(
                    "The method's settings, and moving windows",
                    self.own_settings.box,
                    row(self.window, self.step, self.seed, self.settings),
                ),
                self.plan,
                self.run_button,
                w.HTML("<h3>3. The answer</h3>"),
                self.verdict,
                self.picture,
                self.beside,
                self.details,
                row(self.name, self.save_button),
                self.saved,
            ],
            layout={"max_width": "900px"},
        )

    def _guarded(self, action: Callable[[], None], place: Any) -> Callable[..., None]:
        """Show a failure in the page, where a callback's traceback would be lost."""

        def callback(*_: object) -> None:
            if self.is_busy:  # An action sets other controls, which must not act in turn.
                return
            self.is_busy = True
            try:
                action()
            except Exception as error:
                place.value = panels.alert(str(error) or type(error).__name__)
            finally:
                self.is_busy = False

        return callback

    def _uploader(
        self, label: str, box: Any, *, multiple: bool = False, adds: bool = False
    ) -> Uploader:
        def started(names: list[str]) -> None:
            self._refused.pop(box, None)
            self._arriving.setdefault(box, {})[label] = names
            self._changed()

        def finished(paths: list[Path]) -> None:
            self._arriving.get(box, {}).pop(label, None)
            names = [*box.value.split(";") * adds, *(path.as_posix() for path in paths)]
            text = "; ".join(dict.fromkeys(filter(None, map(str.strip, names))))
            self._is_filling = True
            is_same, box.value = box.value == text, text
            self._is_filling = False
            if is_same:
                self._changed()

        def failed(reason: str) -> None:
            self._arriving.get(box, {}).pop(label, None)
            self._refused[box] = f"The upload failed. {reason} The form goes on without it."
            self._changed()

        def named(_: object) -> None:
            """A name that is typed takes the place of an upload, which may never end."""
            if not self._is_filling and (self._arriving.get(box) or box in self._refused):
                self._arriving.pop(box, None)
                self._refused.pop(box, None)
                self._changed()

        box.observe(named, "value")
        folder = self.folder / "uploads"
        return Uploader(label, folder, started, finished, failed, multiple=multiple)

    def _forget(self) -> None:
        self.findings = self.last_run = None
        self.verdict.value = self.beside.value = self.code.value = self.saved.value = ""
        show(self.picture, False)
        show(self.details, False)

    def _refresh(self) -> None:
        """Show what was read, and then what would be done with it."""
        self._forget()
        self._explain()
        self.plan.value = ""
        refusals = "".join(
            panels.alert(self._refused[box]) for box in self._boxes_in_use if box in self._refused
        )
        if self.awaited:
            self.preview.value = refusals + panels.plain(self.awaited)
            return
        try:
            self.preview.value = refusals + self._read()
        except (ValueError, TypeError, OSError) as error:
            self.preview.value = refusals + panels.alert(str(error))
            return
        self.plan.value = panels.plain("Checking…")
        try:
            self.plan.value = panels.what_will_be_used(rehearse(self.study))
        except Exception as error:  # Whatever stops the rehearsal would stop the run.
            self.plan.value = panels.alert("Not ready. " + str(error))

    def _explain(self) -> None:
        self.show_what_applies()
        show(self.factor_row, self.against.value == A_FILE)
        show(self.rate_row, self.subtract.value == A_FILE)
        in_use = [*self.files, self.factor_file, self.rate_file]
        self.file_boxes.children = list(dict.fromkeys(each.box for each in in_use if each))
        method = METHODS.get(self.name_of_method)
        second = "the factors"
        if method and method.takes_a_benchmark and self.against.value != A_FILE:
            second = (
                "a benchmark, if you have one" if method.needs.chooses_assets else "the benchmark"
            )
        advice = f" In the second list choose {second}. Hold Ctrl or Cmd to pick several."
        question = method.question if method else "What does each method say of the same data?"
        self.hint.value = panels.plain(question + advice * is_shown(self.others))

    def _read(self) -> str:
        """Offer the files' columns, and give their preview."""
        try:
            with held_warnings():  # The plan shows them.
                files = reading.read_all([each.source for each in self.files], Script())
        except Exception:
            self.offer_columns([], [], [])
            raise
        own = {name: column for file in files for name, column in file.frame.items()}
        usual = [name for name in own if not is_a_bill(own[name])]
        with held_warnings():
            factors, rates = (
                [reading.read(each.source, "data", Script(), rate=rate)] if each else []
                for each, rate in [(self.factor_file, False), (self.rate_file, True)]
            )
        supplied = [name for file in factors for name in file.frame]
        self.offer_columns(list(own), usual if self.files else list(sample("industries")), supplied)
        return panels.what_was_read([*files, *factors, *rates])

    def _run(self) -> None:
        self._refresh()  # A file may have changed since its preview was made.
        if self.awaited:
            raise ValueError(f"Nothing was run. {self.awaited} Upload or name a file to go on.")
        self.verdict.value = panels.plain("Working…")
        findings = run_study(self.study)
        figure = report.figure_of(findings.result)
        self.picture.value = report.picture(figure, dpi=100)
        self.findings, self.last_run = findings, (findings.result, figure, findings.script)
        self.verdict.value, self.code.value = (
            panels.verdicts(findings),
            panels.how_to_repeat(findings),
        )
        self.beside.value = panels.companions(findings)
        show(self.picture, len(findings.answers) == 1)
        show(self.details, True)

    def _save(self) -> None:
        if self.findings is None:
            raise ValueError("There is nothing to save yet. Press Run first.")
        paths = save_all(self.findings, self.folder / "results", self.name.value)
        self.saved.value = panels.plain(
            f"Saved {listing(path.as_posix() for path in paths)}. The last is the report."
        )
