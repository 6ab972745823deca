"""What the console calls the settings that errors and warnings name, for `engine.errors.worded`."""

IN_THE_WIZARD = {
    **{name: f"the {name} above" for name in ("capacity", "floor", "depot", "matrix")},
    "column": "the Columns form",
    "sheet": "the Columns form",
    "decimal": "the decimal mark under Columns",
    "encoding": "the code page under Columns",
}
IN_A_FORM = {
    "column": "the header {}",
    "sheet": "a file that holds only that sheet",
    "decimal": "the decimal mark above",
    "encoding": "the encoding UTF-8 when saving the file",
    "date-order": "their order under Dates",
    "estimate": "Enter once more",
    "skip-unknown": "Skip unknown ids",
    "floor": "the instance's Fleet form",
}
IN_A_PASTE = IN_A_FORM | {"decimal": "the number without a thousands mark", "estimate": "Take"}
