"""A source in words."""

from itertools import combinations

import numpy as np

from seiscore._words import listed, plural
from seiscore.earth.mechanism import format_moment, kagan_angle, moment_magnitude
from seiscore.methods.source.earths import describe_earth
from seiscore.methods.source.estimate import Agreement, SourceEstimate
from seiscore.methods.source.finite import RuptureFit
from seiscore.methods.source.ranges import CATALOGUE_FACTOR, CATALOGUE_ROTATION
from seiscore.methods.source.slip import SlipModel
from seiscore.methods.source.unknowns import DEPTH_SPREAD
from seiscore.units import round_figures

_POOR_MISFIT, _WIDE_GAP, _FEW_STATIONS, _FEW_REFITS = 0.3, 180, 6, 10
# Degrees. A mechanism that is less certain than this, or has a rival so far away, is in doubt.
_LOOSE, _UNLIKE = 30.0, 45.0
# The factor by which a subevent should cut the misfit of stations left out.
_HELPFUL = 1.1
_CATALOGUE_ERRORS = (
    f"The catalogue's 90% errors are taken to be {CATALOGUE_ROTATION:g}° and a factor of "
    f"{CATALOGUE_FACTOR:g} in moment."
)


def sentence(result: SourceEstimate) -> str:
    count, mechanism, spread = len(result.subevents), result.mechanism, result.spread()
    words = (
        f"Strike/dip/rake {mechanism} (or {mechanism.other_plane()}) at {result.depth:.1f} km, "
        f"Mw {result.magnitude:.2f} ({format_moment(result.moment)}), lasting "
        f"{round_figures(result.duration, 2):g} s, in {plural(count, 'subevent')}; "
        f"mean correlation {1 - result.misfit:.3f}."
    )
    if not spread:
        return words
    spread["moment"] = moment_magnitude(spread["moment"][0]), moment_magnitude(spread["moment"][1])
    shortest, longest = spread["duration"]
    spread["duration"] = round_figures(shortest, 2), round_figures(longest, 2)
    forms = {
        "rotation": "{1:.0f}° of rotation",
        "depth": "{:.1f}-{:.1f} km of depth",
        "moment": "Mw {:.2f}-{:.2f}",
        "duration": "{:g}-{:g} s of duration",
    }
    *others, last = (forms[name].format(*ends) for name, ends in spread.items())
    return f"{words} The 90% ranges are {', '.join(others)} and {last}."


def against(other: Agreement) -> str:
    words = (
        f"The tensor that came with the records is {other.mechanism}: this source is "
        f"{other.rotation:.0f}° from it, with {other.moment_ratio:.2f} times its moment."
    )
    if other.mechanism_agrees is None:
        return words
    verdicts = {"mechanisms": other.mechanism_agrees, "moments": other.moment_agrees}
    apart = " and the ".join(name for name, agrees in verdicts.items() if not agrees)
    verdict = f"The {apart} differ by more than" if apart else "The two agree within"
    return f"{words} {verdict} their errors."


def about_rupture(fitted: RuptureFit) -> str:
    rupture = fitted.rupture
    size = f"a circle of radius {rupture.radius:.3g} km"
    if rupture.elongation > 1:
        width = 2 * rupture.radius
        size = f"an ellipse {width * rupture.elongation:.3g} by {width:.3g} km"
    return (
        f"The largest subevent as {size}, breaking at {rupture.speed:.2g} km/s: mean slip "
        f"{fitted.mean_slip:.3g} m, greatest {fitted.greatest_slip:.3g} m, stress drop "
        f"{fitted.stress_drop / 1e6:.3g} MPa. Misfit {fitted.misfit:.4f} on "
        f"{fitted.main.mechanism.tidy()}, {fitted.other_misfit:.4f} on the other plane and "
        f"{fitted.point_misfit:.4f} as a point."
        + " It would reach above the ground, so the true fault is narrower."
        * (fitted.top < 0)
    )


def grave_warnings(result: SourceEstimate) -> list[str]:
    """Reasons not to trust the answer."""
    is_sh, error = result.waves.paths.is_sh, result.mechanism_error or 0
    turns = [kagan_angle(each.mechanism, result.mechanism) for each in result.resamples]
    unlike = sum(turn > _UNLIKE for turn in turns)
    doubts = [
        (
            result.misfit > _POOR_MISFIT,
            "The fit is poor: check the origin, the responses and the band.",
        ),
        (
            result.fit.runs_to_end,
            "The earthquake may go on after the window ends, so its moment and duration may be too "
            "small. Use longer records or a longer window.",
        ),
        (
            error > _LOOSE or unlike > 1,
            f"The mechanism is poorly determined: {unlike} of {len(turns)} refits lie more than "
            f"{_UNLIKE:g}° from it, and its 90% range is {error:.0f}°.",
        ),
        (
            _changes_mechanism(result),
            "The mechanism changes during the rupture. That of the whole depends on the moments of "
            "the subevents, so read them one by one.",
        ),
        (is_sh.all(), "SH alone does not fix a mechanism; add P records."),
        (
            not is_sh.any() and len(result.subevents) > 1,
            "P alone constrains the mechanisms of several subevents poorly; add SH records.",
        ),
    ]
    return [words for applies, words in doubts if applies]


def cautions(result: SourceEstimate) -> list[str]:
    """Lesser reasons for doubt."""
    waves, fit, (least, greatest) = result.waves, result.fit, result.fit.freedom.depths
    stations, gap = len(set(waves.stations)), waves.azimuthal_gap
    stuck = waves.names[np.abs(fit.match.lags) >= fit.comparison.max_lag]
    *fewer, own = [each.held_out for each in result.tried[: len(result.subevents)]] or [0]
    doubts = [
        (
            least < greatest
            and any(not least < each.depth < greatest for each in result.subevents),
            f"A depth is at the limit of the {least:g}-{greatest:g} km searched.",
        ),
        (
            bool(result.settings.subevents and fewer) and own * _HELPFUL > min(fewer),
            "The last subevent hardly helps other stations; its moment may be false.",
        ),
        (stations < _FEW_STATIONS, f"With {stations} stations, the ranges may be too narrow."),
        (
            result.progress >= 1 and 0 < len(result.resamples) < _FEW_REFITS,
            f"The ranges rest on only {len(result.resamples)} refits, and are rough.",
        ),
        (gap > _WIDE_GAP, f"The stations leave a gap of {gap:.0f}° in azimuth."),
        (len(stuck), f"The lag is at its limit for {listed(stuck, 3)}."),
    ]
    return [words for applies, words in doubts if applies]


def _changes_mechanism(result: SourceEstimate) -> bool:
    major = [each.mechanism for each in result.subevents if each.moment > result.moment / 3]
    return any(kagan_angle(*pair) > _UNLIKE for pair in combinations(major, 2))


def slip_warnings(result: SourceEstimate, slip: SlipModel) -> list[str]:
    ratio = slip.moment / result.moment
    doubts = [
        (
            _changes_mechanism(result),
            "Slip on one plane cannot show the change of mechanism.",
        ),
        (not 1 / 1.5 < ratio < 1.5, f"The slip has {ratio:.2f} times the moment of the subevents."),
        (
            result.duration * slip.waves.band.high < 2,
            "The rupture is too brief for these waves, so the smoothing shapes most of its slip.",
        ),
    ]
    return [words for applies, words in doubts if applies]


def choices(result: SourceEstimate) -> list[str]:
    """What was used, whether given or chosen."""
    waves, settings = result.waves, result.settings
    window = waves.selection.window
    assert window is not None and settings.max_lag is not None
    shear, moments = int(waves.paths.is_sh.sum()), result.record_moments
    shared = [str(k + 1) for k, alike in enumerate(result.fit.trial.alike) if alike]
    fixed = [name for name in ("mechanism", "depth") if getattr(settings, name) is not None]
    return [
        f"{len(waves) - shear} P and {shear} SH records, "
        + "{:g}-{:g} Hz, from {:g} to {:g} s about the onsets".format(*waves.band, *window)
        + f" that {waves.model.name} predicts for the origin {waves.origin}.",
        f"The source lies in {describe_earth(waves, settings)}. "
        "t* is {:g} s for P and {:g} s for S, ".format(*settings.t_star)
        + "and synthetics slide by up to {:g} and {:g} s.".format(*settings.max_lag),
        *["The SH synthetics hold the core reflection ScS."] * (settings.scs == "yes"),
        *[_CATALOGUE_ERRORS] * (result.catalogue is not None),
        *[f"Subevents {', '.join(shared)} share one mechanism."] * (len(shared) > 1),
        *(f"The {name} was fixed, and the ranges take it to be right." for name in fixed),
        f"The moment is the records' median; their mean is {format_moment(moments.mean())}, with "
        f"a standard deviation of {moments.std(ddof=1) / moments.mean():.0%}.",
        "The duration is the time from the origin until 95% of the moment has been released.",
    ]


ASSUMPTIONS = (
    "Each subevent is a point double couple. The records cannot tell its fault from the auxiliary "
    "plane.",
    "PcP, PP and SS are not modelled, and the layers at the source and the stations are level.",
    f"Depths are drawn weakly (± {DEPTH_SPREAD:g} km) towards the origin's, later subevents "
    "towards the epicentre, and all but the largest towards no moment.",
    "The ranges come from refits that start from rival minima, with other station weights, crusts, "
    "t*, bands and windows. They are widened to hold 90% of synthetic earthquakes in earths that "
    "the inversion does not assume.",
)
