"""The list of pages, from which the navigation, the home page and the warm-up are built."""

from dataclasses import dataclass
from pathlib import Path

from seiscore import registry
from seiscore.registry import papers, record

APPS = Path(__file__).parent / "apps"


@dataclass(frozen=True)
class Route:
    """A page served at `/name` by `apps/name.py`, and drawn on the home page by `assets/name.svg`.

    `dashboard.pages.name` has its class and `warm_up`, which compiles what the page needs.
    `papers` are what its report asks the user to cite. `reads` names the workspace's data
    that it starts from; when those change elsewhere, its saved settings no longer apply.
    """

    name: str
    title: str
    group: str
    question: str
    summary: str
    papers: tuple[str, ...] = ()
    reads: tuple[str, ...] = ("picks",)

    @property
    def is_plain(self) -> bool:
        """Whether the method has no page of its own, and so gets the plain one."""
        return not (APPS / f"{self.name}.py").exists()

    @property
    def address(self) -> str:
        return f"method?name={self.name}" if self.is_plain else self.name

    @property
    def manual(self) -> str:
        return f"{self.name}.html" if not self.is_plain else "reference.html"


_PROFILE = "Velocity with depth"
_LINE = record.LINE
_QUAKES = "Earthquakes"
_WAVES = record.WAVES
_MORE = "Class and workspace"

_UNCONVERTED = (
    Route(
        "rays",
        "Model and rays",
        _PROFILE,
        "What travel times would this earth produce?",
        "Shape a velocity profile and watch its rays, triplications and shadow zones follow. "
        "Lay your own picks over the curves.",
        reads=("picks", "model"),
    ),
    Route(
        "bounds",
        "Bounds",
        _PROFILE,
        "How deep can each velocity lie, given my picks?",
        "Bring first-arrival times and get the least and greatest depth that they allow for "
        "every velocity, with the models that reach those limits.",
        (papers.JURKEVICS, papers.BURMIN),
    ),
    Route(
        "envelope",
        "Ray envelope",
        _PROFILE,
        "What do slopes, later arrivals and amplitudes add?",
        "Drag an envelope around p(x) until synthetic amplitudes match the observed ones, and "
        "see the range of profiles narrow.",
        (papers.JURKEVICS,),
    ),
    Route(
        "waveguide",
        "Waveguide",
        _PROFILE,
        "What can be known of a hidden slow layer?",
        "A jump in the times betrays a low-velocity zone. Bound its thickness and the depths "
        "below it, and meet the twins that no travel time tells apart.",
        (papers.BURMIN,),
    ),
    Route(
        "pick",
        "Pick",
        _LINE,
        "When does the first wave reach each geophone?",
        "Open a seismograph's shot gathers, correct the automatic first breaks, and take the "
        "picks to any other page.",
        reads=(),
    ),
    Route(
        "refractors",
        "Dipping refractors",
        _LINE,
        "Which dipping layers explain my reversed line?",
        "Fit all the shots of a refraction line at once, with an error bar on every velocity, "
        "depth and dip.",
        (papers.SHAHRIAR,),
    ),
    Route(
        "tomography",
        "Tomography",
        _LINE,
        "How does velocity vary along my line?",
        "Image the ground under a refraction line with topography, and see which parts of the "
        "image the rays really constrain.",
    ),
    Route(
        "layers",
        "Layers and amplitudes",
        _LINE,
        "What do times and amplitudes tell of flat layers?",
        "Find thickness, vp, vs and density from reflections and head waves, and see what "
        "trades off with what.",
        (papers.SHAHRIAR,),
    ),
    Route(
        "reflectors",
        "Reflectors",
        _LINE,
        "What shape is the reflector?",
        "Recover curved and dipping reflectors, and their reflection points, from reflection "
        "times.",
        (papers.SHAHRIAR,),
    ),
    Route(
        "earthquakes",
        "Earthquakes",
        _QUAKES,
        "Where were the earthquakes, and what did their waves cross?",
        "Locate a network's events with error ellipsoids, then solve for a 1-D or 3-D model "
        "together with them.",
        (papers.SHAH,),
        reads=(),
    ),
    Route(
        "joint",
        "Joint inversion",
        _QUAKES,
        "Can one set of picks give both hypocentres and velocities?",
        "Move events and sensors in a cross-section, race two solvers, and watch depth trade "
        "off with origin time.",
        (papers.SHAH,),
        reads=(),
    ),
    Route(
        "source",
        "Source",
        _QUAKES,
        "How did the fault slip?",
        "Find the mechanism, depth, moment and subevents of an earthquake from distant P and SH "
        "records.",
        (papers.MELLMAN,),
        reads=(),
    ),
    Route(
        "seismograms",
        "Seismograms",
        _WAVES,
        "What would the seismograms look like?",
        "Edit a model and watch its record section follow. Take any trace apart into its rays.",
        (papers.MELLMAN,),
        reads=("model",),
    ),
    Route(
        "waveforms",
        "Waveforms",
        _WAVES,
        "What do the waveforms add to the travel times?",
        "Fit whole traces for a velocity profile, and see it inside the envelope that the "
        "times alone allow.",
        (papers.MELLMAN,),
        reads=("records",),
    ),
    Route(
        "mystery",
        "Mystery earth",
        _MORE,
        "Can you find the hidden earth, and say how sure you are?",
        "Spend a budget on receivers, submit a model or an envelope, and score for honest error "
        "bars. Play alone or as a class.",
        reads=(),
    ),
    Route(
        "workspace",
        "Workspace",
        _MORE,
        "What have I loaded and found so far?",
        "See the results of every method on one plot, and save all your data, settings and "
        "edits to one file.",
        reads=(),
    ),
)
_KNOWN = {route.name: route for route in _UNCONVERTED} | {
    m.name: Route(m.name, m.title, m.group, m.question, m.summary, tuple(m.papers), reads)
    for m in registry.methods()
    for reads in [next((r.reads for r in _UNCONVERTED if r.name == m.name), ())]
}
_ORDER = [*registry.NAMES, "mystery", "workspace"]
_SERVED = [name for name in _ORDER if name in _KNOWN and (APPS / f"{name}.py").exists()]
ROUTES = tuple(_KNOWN[name] for name in _SERVED)


def route_named(name: str) -> Route:
    return _KNOWN.get(name) or Route(name, *_about(registry.method_named(name)))


def _about(method: record.Method) -> tuple[str, str, str, str]:
    return method.title, method.group, method.question, method.summary


def route_groups() -> dict[str, list[Route]]:
    """The routes by group, in the order listed."""
    groups: dict[str, list[Route]] = {}
    for route in ROUTES:
        groups.setdefault(route.group, []).append(route)
    return groups
