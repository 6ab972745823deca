"""What the releases promise to scripts: their commands, options, JSON keys and CSV columns.

A release may add to these. To change or remove a line here is to break somebody's script.
"""

from datetime import datetime

import pytest

from engine.options import Method
from store.project.chain import Kind
from store.runs import SORT_KEYS, Status
from tests.tui.cli.running import COMMANDS, ROOT, milkrun

# Arguments come first, with ? if optional and * if repeated. An option with = takes a value.
SOLVE = (
    "--p= --method= --seconds= --iterations= --seed= --threads= --rotate --no-rotate --lifo "
    "--no-lifo --max-stops= --risk= --start="
)
READING = "--encoding= --decimal= --sheet= --column="
RULES = "--breaks= --service-per-item= --service-per-weight= --balance= --split --no-split"
FILE = (
    f"--capacity= --floor= --vehicles= --depot= --matrix= {READING} --volume= --fleet= --depot-at= "
    "--fill-gaps --rounding= --roads= --speed= --durations= --shift= --max-hours= --trips= "
    "--reload= --service= --ignore-times --swap --no-swap --count-once --sum-lines "
    f"--truck-factor= --estimate --fresh-roads --accept-doubtful {RULES} "
    "--bar-unreachable --no-bar-unreachable"
)
USAGE = {
    "": "--project= --ascii --version --install-completion --show-completion",
    "solve": f"A {SOLVE} {FILE} --layouts --map --stops --strict --json --csv",
    "generate": "--customers= --class= --seed= --output= -o= --force",
    "import": f"A --name= {FILE} --map= --ids= --dry-run --json",
    "export": "A? --output= -o= --format= --day= --instance= --version= --revision= --force "
    "--print --cells=",
    "report": "A --by= --since= --until= --sort= --output= -o= --force --json --csv",
    "whatif": "A --fleet= --without= --growth= --each --days= --seconds= --iterations= --seed= "
    "--no-wait --output= -o= --force --json --csv",
    "whatifs": "A? --stop --remove --output= -o= --force --json --csv",
    "map add": "A --name= --force --dry-run --json",
    "map list": "--json --csv",
    "map find": "A A --depot-at= --encoding= --sheet= --column= --json --csv",
    "map remove": "A --json",
    "demo": "--json --town",
    "instances": "A? --archived --json --csv",
    "rename": "A A --json",
    "archive": "A --scenario= --restore --json",
    "scenario": f"A A --p= --from= --learn --weekday= {READING} --json",
    "scenarios": "A? A? --archived --json --csv",
    "run": f"A* {SOLVE} --scenario= --across-p --version= --note= --routes= --wait --strict "
    f"--json --csv {RULES} --encoding= --sheet= --column=",
    "wait": "A?* --grid= --strict --json --csv",
    "cancel": "A?* --grid= --all --json --csv",
    "requeue": "A?* --grid= --wait --strict --json --csv",
    "runs": "--instance= --method= --status= --user= --grid= --find= --sort= --reverse --limit= "
    "--no-plans --json --csv",
    "show": "A --layouts --map --stops --strict --json --csv",
    "note": "A A --json",
    "grids": "--json --csv",
    "compare": "A?* --grid= --p= --days= --seed= --table= --recorded --mode= "
    "--move-price= --across-prices --json --csv",
    "timings": "--instance= --method= --grid= --by= --json --csv",
    "simulate": "A --days= --p= --scenario= --recorded --seed= --replan --replan-days= --json "
    "--mode= --move-price= --across-prices --strict",
    "study": "A --method= --p= --seconds= --grid= --markdown --json --csv",
    "plan": "A --seconds= --iterations= --fresh --adopt --seed= --threads= --rotate --no-rotate "
    "--lifo --no-lifo --max-stops= --note= --json",
    "week": "A --run= --changes --adopt --json",
    "offer": "A A --json --csv",
    "adopt": "A --weekday= --json",
    "day": "A A --orders= --like= --mode= --out= --back= --commit --reason= --revises= "
    "--now= --delay= --not-left= --left= --repair --done= --failed= --reopen= --close= "
    "--close-day --outcomes= "
    "--must= --split --carry-over --give-up= "
    "--add= --drop= --until= --driver= --skip-unknown --accept-doubtful "
    "--estimate --move-price= --late= --swap= --hire= --count-once --sum-lines --stops --strict "
    "--seconds= "
    f"--iterations= --seed= --threads= {READING} --json",
    "history list": "A --since= --revisions --json --csv",
    "history show": "A A --revision= --stops --json",
    "history import": "A A --day-first --month-first --skip-unknown --encoding= --sheet= --column= "
    "--decimal= --count-once --sum-lines --json",
    "history plans": "A --json --csv",
    "audit": "--verify --head= --customer= --date= --since= --until= --user= --instance= --kind= "
    "--order= --limit= --json --csv",
    "replay": "A --json",
    "backup": "A --force --json",
    "compile": "--background",
    "worker": "--stay --dask=",
}


@pytest.mark.parametrize("name", USAGE)
def test_a_command_takes_what_it_took(name):
    arguments, options = [], set()
    for param in (COMMANDS[name] if name else ROOT).params:
        if param.param_type_name == "argument":
            arguments.append("A" + "?" * (not param.required) + "*" * (param.nargs != 1))
        else:
            options |= {flag + "=" * (not param.is_flag) for flag in param.opts}
            options |= set(param.secondary_opts)
            assert not param.required or param.opts == ["--customers"]
    released = USAGE[name].split()
    assert arguments == [word for word in released if word.startswith("A")]
    assert {word for word in released if word.startswith("-")} <= options


def test_every_command_is_listed():
    assert USAGE.keys() == {"", *COMMANDS}


def test_the_words_that_options_take_and_json_gives():
    for known, released in {
        tuple(Method): "paper sweep search",
        tuple(Status): "queued running done cancelled interrupted failed",
        tuple(Kind): "import edit scenario archive grid run_queued run_finished run_cancelled "
        "run_interrupted run_failed note adoption day_committed day_revised history "
        "rename setting outcome",
        SORT_KEYS: "id instance scenario p method status user queued_at customers expected_length "
        "vehicles_used floor_use proven_routes t_clust t_rout t_tot seed risk note",
    }.items():
        assert set(released.split()) <= set(known)


def shape(text, **parts):
    """An object's keys. `key:kind` names a kind from `KINDS`; else it is a number."""
    pairs = (word.partition(":") for word in text.split())
    return {key: KINDS[kind] for key, _, kind in pairs} | parts


def is_time(value):
    return datetime.fromisoformat(value).tzinfo is not None


KINDS = {
    "": lambda value: type(value) in (int, float),
    "text": lambda value: type(value) is str,
    "flag": lambda value: type(value) is bool,
    "list": lambda value: type(value) is list,
    "object": lambda value: type(value) is dict,
    "time": is_time,
}
TEXTS = [KINDS["text"]]
TIMES = "t_clust t_rout t_tot"
SECONDS = shape("cluster route total")
LOAD = [shape("customer:text item x y width length")]
ROUTE = shape("expected_length weight optimal:flag lower_bound overflow_risk", stops=TEXTS)
PLAN = shape(
    "method:text expected_length vehicles_used vehicles_available vehicles_needed "
    "within_fleet:flag fleet_status:text curve:list",
    seconds=SECONDS,
    routes=[ROUTE | {"load": LOAD}],
)
RUN = shape(
    "id instance:text version scenario:text p method:text status:text user:text "
    "program_version:text queued_at:time started_at:time finished_at:time grid start_run "
    "note:text error:text stage:text progress best_length customers expected_length "
    "distance_unit:text vehicles_used vehicles_available within_fleet:flag floor_use proven_routes",
    options=shape(
        "method:text seconds iterations seed threads rotate:flag lifo:flag max_stops risk"
    ),
    seconds=SECONDS,
    plan=PLAN,
)
UNSOLVED = RUN | shape("seconds:object plan:object")
DAY = PLAN | shape(
    "instance:text date:text standing_run committed:flag revision reason:text user:text mode:text "
    "changed_route pinned:list adjusted:flag fleet standing_routes",
    routes=[ROUTE | shape("route vehicle", load=LOAD)],
    moved=[shape("customer:text from to cause:text")],
    unserved=[shape("customer:text reason:text")],
    vehicles_out=[KINDS[""]],
    orders=[shape("id:text name:text position:list weight probability items:list")],
    modes=[shape("mode:text length cost vehicles changed_route unserved")],
)
INSTANCE = shape(
    "name:text version customers items vehicles capacity weight_unit:text floor:text "
    "distance_unit:text created_at:time user:text source:text archived:flag"
)
SCENARIO = shape(
    "instance:text name:text version kind:text mean_p created_at:time user:text note:text "
    "archived:flag"
)
RISK = shape(
    "run risk routes mean_length standard_error change p95_length mean_vehicles overflow_rate "
    "moved_share unserved_share"
)
STUDY_RUN = shape(
    f"run method:text instance:text customers class p {TIMES} expected_length vehicles_used "
    "proven_routes within_fleet:flag"
)
MEANS = f"runs {TIMES} expected_length proven_share"

# These run in this order, on one project.
JSON = {
    "solve town.txt --method sweep": PLAN,
    "solve town.txt --p 0.1 --risk 0.3 --iterations 50": {
        "routes": [ROUTE | {"sample_day": {"stops": TEXTS, "load": LOAD}}]
    },
    "import town.txt --vehicles 9 --dry-run": shape(
        "name:text version stored:flag customers items warnings:list",
        changes=shape("added:list removed:list changed:object other:list"),
        understood=shape("columns:list depots:list extent:object farthest:object"),
    ),
    "demo": INSTANCE,
    "archive demo": shape("instance:text scenario:text archived:flag"),
    "scenario town quiet --p 0.3": SCENARIO | shape("probabilities:object"),
    "show 1": RUN,
    "wait 1": [RUN],
    "run town": [UNSOLVED],
    "cancel 5": [UNSOLVED],
    "requeue 5": [UNSOLVED],
    "runs": [RUN],
    "note 1 agreed": shape("run note:text"),
    "compare 1 2 --days 5": shape(
        "left_out:list like_for_like:flag warnings:list",
        runs=[RUN],
        cross_tables=[
            shape(
                "instance:text version",
                scenarios=TEXTS,
                plans=[shape("run expected_lengths:list worst_regret safest:flag")],
            )
        ],
        changed_route=[shape("customer:text first_route second_route")],
        trade_offs=[shape("instance:text scenario:text days seed", runs=[RISK])],
    ),
    "simulate 1 --days 3 --replan-days 1": shape(
        "run recorded:flag scenario:text seed days mean_length standard_error p95_length "
        "mean_vehicles most_vehicles overflow_rate moved_share orders unserved unserved_share "
        "stopped:flag expected_length",
        histogram=[shape("low high days")],
        replanning=shape("days mean_length kept_length mean_vehicles moved_share saving"),
    ),
    "study . --grid 1": [
        shape(
            "method:text",
            runs=[STUDY_RUN],
            means={key: [shape(f"{key} {MEANS}")] for key in ("class", "p", "customers")},
            claims=[shape("claim:text verdict:text evidence:text")],
        )
    ],
    "adopt 1": shape("instance:text run warnings:list typical_day:object"),
    "day town 2026-03-03 --orders orders.csv --out 3 --mode keep --commit": DAY,
    "history show town 2026-03-03": DAY,
    "history import town past.csv": shape("days orders warnings:list"),
    "audit --verify": shape(
        "ok:flag entries records head:text problems:list warnings:list earlier_entry"
    ),
    "replay 1": shape(
        "run identical:flag expected_length replayed_expected_length program_version:text "
        "replayed_program_version:text"
    ),
    "backup copy.db": shape("file:text bytes head:text"),
}

# With --json, a list of such objects; with --csv, these columns in this order.
TABLES = {
    "instances": INSTANCE,
    "scenarios --archived": SCENARIO,
    "scenarios town winter": shape("id:text name:text probability"),
    "grids": shape("id name:text queued_at:time user:text runs ended done progress seconds_left"),
    "compare 1 2 --table runs": shape(
        "id instance:text version scenario:text p method:text risk seed rules:text "
        f"expected_length vehicles_used within_fleet:flag floor_use {TIMES} note:text"
    ),
    "compare 1 2 --table cross": shape(
        "run instance:text version method:text risk made_for:text worst_regret safest:flag"
    ),
    "compare 1 2 --table routes": shape(
        "first_route first_stops first_expected_length first_sequence:text "
        "second_route second_stops second_expected_length second_sequence:text"
    ),
    "compare 1 2 --table changes": shape(
        "customer:text name:text first_route second_route joined:text"
    ),
    "compare 1 2 --table risk --days 5": RISK,
    "timings --by time": shape(
        f"id finished_at:time instance:text customers p method:text {TIMES}"
    ),
    "timings --by customers": shape(f"customers method:text runs {TIMES}"),
    "timings --by p": shape(f"p method:text runs {TIMES}"),
    "history list town": shape(
        "date:text orders mode:text revision vehicles length expected_length moved unserved run "
        "user:text reason:text"
    ),
    "report town --by customer": shape("customer:text name:text days stops orders weight"),
    "history plans town": shape(
        "run standing:flag adopted_at:time user:text version scenario:text expected_length routes"
    ),
    "audit": shape(
        "id time:time user:text ssh_client:text kind:text instance:text summary:text subject:text "
        "subject_id digests:object previous:text hash:text"
    ),
    "audit --customer 1": shape(
        "instance:text date:text revision current:flag customer:text vehicle stop outcome:text "
        "run adopted_by:text decided_by:text decided_at:time mode:text reason:text "
        "vehicle_id:text driver:text trip start"
    ),
}
ROUTES = "route stops weight floor_use expected_length order overflow_risk sequence"
OTHER_CSV = {
    "solve town.txt --method sweep": ROUTES,
    "show 1": ROUTES,
    "runs": "id instance version scenario p method risk seed rules status expected_length "
    f"vehicles_used vehicles_available within_fleet floor_use proven_routes {TIMES} grid user "
    "queued_at note",
    "study . --grid 1": " ".join(STUDY_RUN),
}


def paths(released, path=""):
    if isinstance(released, dict):
        return {inner for key in released for inner in paths(released[key], f"{path}.{key}")}
    return paths(released[0], f"{path}[]") if isinstance(released, list) else {path}


def paths_kept(released, value, path=""):
    """The paths of `released` that lead to a value of the right kind, or to null, in `value`."""
    if value is None:
        return {path} if callable(released) else set()
    if isinstance(released, dict):
        keys = released.keys() & value.keys()
        return {kept for k in keys for kept in paths_kept(released[k], value[k], f"{path}.{k}")}
    if isinstance(released, list):
        return {kept for item in value for kept in paths_kept(released[0], item, f"{path}[]")}
    return {path} if released(value) else set()


def lost(released, value):
    return sorted(paths(released) - paths_kept(released, value))


def test_a_key_that_is_lost_or_of_another_kind_is_noticed():
    released = shape("a b:text c", d=[shape("e")])
    assert lost(released, {"a": None, "b": 1, "d": [], "new": 1}) == [".b", ".c", ".d[].e"]


SETTING = """\
generate --customers 12 --class 3 --seed 1 -o town.txt
import town.txt
scenario town winter --p 0.5
run town --method sweep --scenario winter
run town --method sweep --scenario winter --max-stops 2
run town --method sweep --p 0.1,0.9
worker
adopt 1
"""


def test_json_and_csv_hold_what_they_held(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "past.csv").write_text("date,id\n2026-01-05,1\n")
    (tmp_path / "orders.csv").write_text("id,weight,x,y\n1,,,\n2,9999,,\nnew,1,5,5\n")
    for line in SETTING.splitlines():
        milkrun(*line.split())

    for line, released in (JSON | {line: [row] for line, row in TABLES.items()}).items():
        assert lost(released, milkrun(*line.split(), "--json").json) == [], line
    for line, released in (TABLES | {line: row.split() for line, row in OTHER_CSV.items()}).items():
        header = milkrun(*line.split(), "--csv").out.splitlines()[0].split(",")
        assert header[: len(released)] == list(released), line
