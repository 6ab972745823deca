"""What the console calls the settings that errors and warnings name, for `engine.errors.worded`."""

IN_THE_WIZARD = {
    **{
        name: f"the {name} above"
        for name in ("capacity", "floor", "vehicles", "matrix", "volume", "speed")
    },
    **{name: f"the {name} under More" for name in ("shift", "service", "trips", "rounding")},
    "depot-at": "the Depot field",
    "depot": "the Depot field",
    "fleet": "a fleet file under More",
    "durations": "durations under More",
    "roads": "the road server under More",
    "map": "a map under More",
    "map-add": "m on the list of instances",
    "bar-unreachable": "barring",
    "truck-factor": "a truck factor under More",
    "estimate": "Estimate",
    "max-hours": "max hours under More",
    "ignore-times": "Ignore times under More",
    "fill-gaps": "the switch Fill gaps",
    "split": "Split under More",
    "swap": "F3",
    "no-swap": "F3",
    "count-once": "Enter to say so",
    "ids": "Enter",
    "ignore": "the choice not used under Columns",
    "fleet-column": "the header {} in the fleet file",
    "column": "the Columns form",
    "column-number": "the Columns form",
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
    "force": "the switch Replace",
    "map": "a map in the next import",
    "map-add": "m on the list of instances",
    "skip-unknown": "Skip unknown ids",
    "floor": "the instance's Fleet form",
    "split": "Split, under More in the import",
}
IN_A_PASTE = IN_A_FORM | {
    "decimal": "the number without a thousands mark",
    "estimate": "Take",
    "count-once": "a file, read with i",
    "column-number": "a file, read with i",
    "ignore": "another header",
}
IN_AN_ORDER_FILE = IN_A_FORM | {
    "column": "the field Columns",
    "column-number": "the field Columns, as in 1=id; 2=weight",
    "ignore": "an empty meaning under Columns, as in C=,",
    "sheet": "Sheet, under More",
    "decimal": "the decimal mark, under More",
    "encoding": "the code page, under More",
}
IN_A_SIMULATION = {"mode": "the mode {}"}
