"""Views of runs: what they were, what they were given, and what was said about them."""

from shorelink.schemas.table import Column
from shorelink.warehouse.views.view import RUN_ID, STUDY, View, of

STAGE = Column("stage", "text", "The step of the assessment.")
STATUS = Column("status", "text", "ok, infeasible (the design cannot work) or failed.")
ERROR = Column("error", "text", "The cause, where the status is not ok.")
STARTED = Column("started", "time", "When it began.")
SWEEP_ID = Column("sweep_id", "text", "The search that the run is a design of, if any.")

STAGES_OF_RUNS = "_store.run_stages s JOIN _store.executions e ON e.execution_id = s.execution_id"
RUN_AND_STAGE = (("s.run_id", RUN_ID), ("e.stage", STAGE))
SETTING = (
    ("x.key", Column("key", "text", "The dotted study key.")),
    ("x.value", Column("value", "text", "Text as it is, and a number, truth value or list as JSON.")),
    (
        "CASE WHEN NOT x.is_text THEN TRY_CAST(x.value AS DOUBLE) END",
        Column("number", "float", "The value if it is a number, in the unit that the key names."),
    ),
)


def per_stage(table: str) -> str:
    """An index table, as `x`, for each stage of each run."""
    return f"{STAGES_OF_RUNS} JOIN _store.{table} x ON x.execution_id = s.execution_id"


RUNS = View(
    "runs",
    "Every assessment, whether or not it gave results.",
    "_store.runs r",
    of(
        "r",
        [
            RUN_ID,
            STUDY,
            STATUS,
            ERROR,
            STARTED,
            Column("finished", "time", "When it ended."),
            Column("source", "text", "The study file."),
            Column("engine", "text", "What ran the stages."),
            Column("version", "text", "Shorelink's version."),
            Column("platform", "text", "The operating system and processor."),
            Column("flow_run_id", "text", "Prefect's id for it, if it ran there."),
            SWEEP_ID,
        ],
    ),
)

STUDIES = View(
    "studies",
    "Each run's study as JSON.",
    "_store.runs r JOIN _store.documents d ON d.id = r.study_id AND d.kind = 'study'",
    (
        ("r.run_id", RUN_ID),
        (
            "json_extract(d.body, '$.written')::VARCHAR",
            Column("written", "text", "The keys that were given."),
        ),
        ("json_extract(d.body, '$.resolved')::VARCHAR", Column("resolved", "text", "With every default.")),
    ),
)

SETTINGS = View(
    "settings",
    "Every setting of each run, defaults included.",
    "_store.runs r JOIN _store.study_settings x ON x.study_id = r.study_id",
    (
        ("r.run_id", RUN_ID),
        *SETTING,
        ("x.defaulted", Column("defaulted", "bool", "Whether the study left it to its default.")),
    ),
)

WARNINGS = View(
    "warnings",
    "What each stage warned of.",
    per_stage("execution_warnings"),
    (*RUN_AND_STAGE, ("x.warning", Column("warning", "text", "The warning."))),
)

SWEEPS = View(
    "sweeps",
    "Each search over designs. Its designs are in `designs`.",
    "_store.sweeps x",
    of(
        "x",
        [
            Column("sweep_id", "text", "The search."),
            Column("kind", "text", "The command that made it."),
            STUDY,
            STARTED,
            Column("objective", "text", "The column of `summary` that designs were ranked by."),
            Column("space", "text", "Each varied key with its values, as JSON."),
            Column("winner_run_id", "text", "The best design."),
            Column("baseline_run_id", "text", "The design that the others were compared with."),
            Column("findings", "text", "What the search concluded, as JSON. Null until it has finished."),
        ],
    ),
)

CANDIDATES = View(
    "candidates",
    "Each design that `optimise` considered, and why it fell.",
    "_store.candidates x",
    of(
        "x",
        [
            Column("sweep_id", "text", "The search."),
            Column("settings", "text", "The study keys that make the design, as JSON."),
            Column(
                "level",
                "text",
                "How far it got: `composed` from the screen's runs of its export and of its array, `screened` "
                "itself, or `assessed` in full.",
            ),
            Column("fate", "text", "`won`, `beaten`, `bounded`, `limit`, `infeasible` or `failed`."),
            Column("reason", "text", "The same in words."),
            Column("estimate", "float", "The objective as estimated in screening."),
            Column("value", "float", "The objective by the full run."),
            Column("capex", "float", "Capital cost. Null for a composed design.", "currency"),
            Column("thermal_margin_k", "float", "The least room between a conductor and its limit.", "K"),
            Column("run_id", "text", "The full run, if there was one."),
        ],
    ),
)

ALERTS = View(
    "alerts",
    "Each time that a run met one of its study's alert rules.",
    "_store.alerts x",
    of(
        "x",
        [
            RUN_ID,
            STUDY,
            Column("raised", "time", "When the rule was judged."),
            Column("rule", "text", "The condition that was met."),
            Column("figure", "text", "The column of `summary` that the rule watches, if any."),
            Column("value", "float", "The figure's value, or the data's age in days."),
            Column("reference", "float", "The limit, or the figure's value in the run before."),
            Column("message", "text", "The alert in words."),
            Column(
                "delivery", "text", "Its state at the webhook: sent, pending, or none if there is no webhook."
            ),
        ],
    ),
)

DICTIONARY = View(
    "dictionary",
    "Every column of every view, plugins' tables included.",
    "_store.dictionary x",
    of(
        "x",
        [
            Column("view_name", "text", "The view."),
            Column("column_name", "text", "The column."),
            Column("type", "text", "Its SQL type."),
            Column("unit", "text", "Its unit, if it has one."),
            Column("description", "text", "What it holds."),
        ],
    ),
)

VIEWS = (RUNS, SETTINGS, STUDIES, WARNINGS, SWEEPS, CANDIDATES, ALERTS, DICTIONARY)
