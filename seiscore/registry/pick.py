"""First breaks from shot gathers."""

from dataclasses import replace

from seiscore.examples.gathers import PICK_EXAMPLES
from seiscore.io import write_picks
from seiscore.io.records import open_survey
from seiscore.methods.picking import PickSettings, iterate_first_breaks, pick_first_breaks
from seiscore.registry.record import LINE, RECORDS, Export, Method

METHOD = Method(
    name="pick",
    title="Pick",
    group=LINE,
    question="When does the first wave reach each geophone?",
    summary="Open a seismograph's shot gathers, check and correct the automatic first breaks, and "
    "take the picks to any other page.",
    settings=PickSettings,
    inputs=[
        replace(
            RECORDS,
            read=open_survey,
            hints=[hint for hint in RECORDS.hints if hint.name != "reduced_by"],
        )
    ],
    function=pick_first_breaks,
    iterates=iterate_first_breaks,
    examples=PICK_EXAMPLES,
    exports=[
        Export(
            "output",
            "The picks: as .sgt, .vs or tx.in if the name ends so, and otherwise as CSV. An "
            "existing folder gets all the tables.",
            lambda breaks, path: write_picks(breaks.picks, path),
            or_folder=True,
        )
    ],
)
