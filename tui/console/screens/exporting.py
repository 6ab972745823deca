"""The export dialog: a format, a file, and a question before anything is replaced."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from textual.widgets import Button, Input

from engine.errors import MilkrunError
from engine.model import Instance
from store.engine_process import EngineProcess
from store.exports import imported_dialect, ready_for, run_papers
from store.formats.option_values import typed_path
from store.formats.writers.documents import Papers
from store.formats.writers.printing import print_command, print_text
from store.formats.writers.saving import FileExists
from store.formats.writing import Format, Style, cautions, export, format_for, formats_of, rendered
from store.instances.versions import load_instance
from store.project.file import Project
from store.text.delimited import COMMAS, SEMICOLONS, Dialect
from tui.console.shell import Shell, shell
from tui.console.widgets.form import Choice, Entry, Form, FormDialog, Values

_CAUTION_SECONDS = 20
_MOST_CAUTIONS = 3
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def export_run(app: Shell, run_id: int) -> None:
    def ask(papers: Papers) -> None:
        app.push_screen(ExportDialog.for_plan(papers, f"{papers.instance.name}-run-{run_id}"))

    app.read(lambda project: run_papers(project, run_id), ask)


def export_instance(app: Shell, name: str, version: int) -> None:
    def ask(instance: Instance) -> None:
        intro = "A customer table with the fleet in it. Edit it, and import it as a new version."
        app.push_screen(ExportDialog(instance, f"Export {name} v{version}", name, intro))

    app.read(lambda project: load_instance(project, name, version), ask)


def _dialect_choice(dialect: Dialect, remark: str = "") -> tuple[str, Dialect]:
    return f"{_SEPARATORS[dialect.separator]}, 12{dialect.decimal_mark}5{remark}", dialect


class ExportDialog(FormDialog[Path]):
    HELP = """
    Left and right change the format, and Enter writes the file, on the machine that milkrun runs
    on. The HTML page opens in any browser and starts a new sheet for each driver. The picking
    list tells the warehouse what to load, vehicle by vehicle. Print sends the sheets, or the
    picking list if that is chosen, to the machine's printer.
    """

    def __init__(self, subject: Papers | Instance, title: str, stem: str, intro: str = "") -> None:
        self._subject, self._formats = subject, formats_of(subject)
        self._replace: Path | None = None
        self._named_for = self._formats[0]
        self._process = EngineProcess()
        name = re.sub(r"[^\w.-]+", "-", stem) + self._formats[0].extension
        fields = (
            Choice(
                "format",
                "Format",
                [(each.description, each) for each in self._formats],
                hint="Space lists all formats.",
            ),
            Entry("file", "File", name, "In the folder that milkrun was started in, or a path."),
            Choice(
                "dialect",
                "Cells",
                [_dialect_choice(each) for each in (COMMAS, SEMICOLONS)],
                hint="Where Excel writes 12,5, it expects semicolons.",
            ),
        )
        super().__init__(title, fields, self._write, ok="Export", intro=intro)

    @classmethod
    def for_plan(cls, papers: Papers, stem: str, caution: str = "") -> Self:
        """`stem` is the file name to suggest, without an extension."""
        cautions = list(papers.cautions)
        if len(cautions) > _MOST_CAUTIONS:
            cautions[_MOST_CAUTIONS:] = ["The first sheet lists the rest."]
        return cls(
            papers, f"Export {papers.title}", stem, "\n".join(filter(None, [caution, *cautions]))
        )

    def on_mount(self) -> None:
        self._follow(self._formats[0])
        subject = self._subject
        name = (subject.instance if isinstance(subject, Papers) else subject).name
        shell(self).read(lambda project: imported_dialect(project, name), self._offer_first)

    def _offer_first(self, imported: Dialect | None) -> None:
        if imported is not None and self.is_attached:
            others = [_dialect_choice(each) for each in (COMMAS, SEMICOLONS) if each != imported]
            chooser = self.form.chooser("dialect")
            chooser.set_options([_dialect_choice(imported, ", as imported"), *others])
            chooser.value = imported

    def buttons(self) -> Iterable[Button]:
        first, *others = super().buttons()
        can_print = isinstance(self._subject, Papers) and print_command() is not None
        return [first, *([Button("Print sheets", id="print")] if can_print else []), *others]

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "print" and not self._saving:
            self._saving = True
            shell(self).read(self._print, self._printed, self._refused)

    def on_unmount(self) -> None:
        self._process.close()

    def _print(self, _: Project) -> None:
        name = "picking" if self._named_for.name == "picking" else "text"
        chosen = format_for(self._subject, name, None)
        print_text(str(rendered(ready_for(chosen, self._subject, self._process.call), name, None)))

    def _printed(self, _: None) -> None:
        self._saving = False
        picking = self._named_for.name == "picking"
        what = "picking list was" if picking else "driver sheets were"
        shell(self).notify(f"The {what} sent to the printer.")
        if self.is_active:
            self.dismiss(None)

    def finish(self, result: Path) -> None:
        if self.is_active:
            shell(self).notify(f"Wrote {result.absolute()}")
        super().finish(result)

    def on_form_changed(self, event: Form.Changed) -> None:
        """The format and the file's name follow each other."""
        chooser, entry = self.form.chooser("format"), self.form.controls["file"]
        assert isinstance(entry, Input)
        typed, before = entry.value.strip(), self._named_for
        if event.field == "file":
            chooser.value = self._format_of(typed, chooser.value)
        elif chooser.value is not before and typed.lower().endswith(before.extension):
            stem = typed[: -len(before.extension)].removesuffix(before.suffix)
            with entry.prevent(Input.Changed):
                entry.value = stem + chooser.value.suffix + chooser.value.extension
        self._follow(chooser.value)

    def _follow(self, chosen: Format) -> None:
        self._named_for = chosen
        self.form.query(".field").last().display = chosen.extension == ".csv"
        for button in self.query("#print").results(Button):
            button.label = "Print list" if chosen.name == "picking" else "Print sheets"

    def _format_of(self, file: str, chosen: Format) -> Format:
        """The extension decides, and the choice between formats that share one."""
        fitting = [each for each in self._formats if file.lower().endswith(each.extension)]
        return min(fitting, key=lambda each: each.name != chosen.name, default=chosen)

    def _write(self, project: Project, values: Values) -> Path:
        path = typed_path(values.text("file", required=True))
        chosen = self._format_of(path.name, values.choice("format"))
        if not path.suffix and not path.is_dir():
            path = path.with_name(path.name + chosen.extension)
        dialect = values.choice("dialect") if chosen.extension == ".csv" else COMMAS
        agreed, self._replace = self._replace, None
        subject = ready_for(chosen, self._subject, self._process.call)
        export(subject, path, chosen.name, Style(dialect=dialect), overwrite=path == agreed)
        if isinstance(subject, Instance):  # those of a plan stand in the dialog
            for caution in cautions(subject, chosen):
                self.app.notify(caution, severity="warning", timeout=_CAUTION_SECONDS)
        return path

    def _refused(self, error: MilkrunError) -> None:
        super()._refused(error)
        if isinstance(error, FileExists):
            self.complain("")

            def replace() -> None:
                self._replace = error.path
                self.action_save()

            question = f"{error.path.absolute()} exists already. Replace it?"
            shell(self).confirm(error.title, question, replace, yes="Replace")
