"""The export dialog: a format, a file, and a question before anything is replaced."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from textual.widgets import Input

from engine.errors import MilkrunError
from engine.model import Instance
from store.exports import run_papers
from store.formats.exporting import Format, export, formats_of
from store.formats.papers import Papers
from store.formats.saving import FileExists
from store.formats.typed import typed_path
from store.instances import load_instance
from store.project import Project
from tui.widgets.form import Choice, Entry, Form, FormDialog, Values
from tui.widgets.pane import shell

if TYPE_CHECKING:
    from tui.app import MilkrunApp


def export_run(app: "MilkrunApp", run_id: int) -> None:
    app.read(
        lambda project: run_papers(project, run_id),
        lambda papers: export_papers(app, papers, f"{papers.instance.name}-run-{run_id}"),
    )


def export_papers(app: "MilkrunApp", papers: Papers, stem: str) -> None:
    """`stem` is the file name to suggest, without an extension."""
    _open(app, ExportDialog(papers, f"Export {papers.title}", stem, "\n".join(papers.cautions[:3])))


def export_instance(app: "MilkrunApp", name: str, version: int) -> None:
    intro = "A customer table with the fleet in it. Edit it, and import it as a new version."
    app.read(
        lambda project: load_instance(project, name, version),
        lambda found: _open(app, ExportDialog(found, f"Export {name} v{version}", name, intro)),
    )


def _open(app: "MilkrunApp", dialog: "ExportDialog") -> None:
    app.push_screen(dialog, lambda path: path and app.notify(f"Wrote {path.absolute()}"))


class ExportDialog(FormDialog[Path]):
    HELP = """
    Left and right change the format, and Enter writes the file, on the machine that milkrun runs
    on. The HTML page opens in any browser and prints each driver on a sheet of their own.
    """

    def __init__(self, subject: Papers | Instance, title: str, stem: str, intro: str = "") -> None:
        self._subject, self._formats = subject, formats_of(subject)
        self._replace: Path | None = None
        name = re.sub(r"[^\w.-]+", "-", stem) + self._formats[0].extension
        fields = (
            Choice("format", "Format", [(each.description, each) for each in self._formats]),
            Entry("file", "File", name, "In the folder that milkrun was started in, or a path."),
        )
        super().__init__(title, fields, self._write, ok="Export", intro=intro)

    def on_form_changed(self, event: Form.Changed) -> None:
        """The format and the file's extension follow each other."""
        chooser, entry = self.form.chooser("format"), self.form.controls["file"]
        assert isinstance(entry, Input)
        typed = entry.value.strip()
        named = next((f for f in self._formats if typed.lower().endswith(f.extension)), None)
        if named is None or named is chooser.value:
            return
        if event.field == "format":
            entry.value = typed[: -len(named.extension)] + chooser.value.extension
        else:
            chooser.value = named

    def _write(self, project: Project, values: Values) -> Path:
        path = typed_path(values.text("file", required=True))
        chosen: Format = values.choice("format")
        chosen = next((f for f in self._formats if f.extension == path.suffix.lower()), chosen)
        if not path.suffix and not path.is_dir():
            path = path.with_name(path.name + chosen.extension)
        agreed, self._replace = self._replace, None
        export(self._subject, path, chosen.name, overwrite=path == agreed)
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
