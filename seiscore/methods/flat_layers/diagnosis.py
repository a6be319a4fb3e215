"""Signs that a fit should not be trusted, above all that a phase is wrongly named."""

from collections.abc import Mapping

import numpy as np

from seiscore.forward.flat_layers.phases import parse_phase
from seiscore.methods.flat_layers.result import LayerFit
from seiscore.methods.scatter import geometry_notes
from seiscore.solvers.residuals import widening_note

# A phase is suspect if its residuals average this many standard deviations.
_SUSPECT = 3.0
# Weaker than this, a primary is about as loud as a multiple from ordinary interfaces.
_FAINT_REFLECTION = 0.003


def misfits(result: LayerFit) -> dict[str, tuple[float, float]]:
    """For each phase, the rms residual of its times and its amplitudes, in standard deviations."""
    survey, squares = result.unknowns.survey, result.deviates**2
    phase = survey.index[result.pick_of_row]
    is_time = np.arange(len(squares)) < len(result.picks)

    def rms(rows: np.ndarray) -> float:
        return float(np.sqrt(squares[rows].mean())) if rows.any() else 0.0

    return {
        p.name: (rms((phase == k) & is_time), rms((phase == k) & ~is_time))
        for k, p in enumerate(survey.phases)
    }


def suspects(result: LayerFit) -> list[str]:
    """The phases that fit badly or are oddly faint, worst first."""
    worst = {name: max(pair) for name, pair in misfits(result).items()}
    bad = sorted((name for name in worst if worst[name] > _SUSPECT), key=lambda n: -worst[n])
    return list(dict.fromkeys([*bad, *_faint(result)]))


def other_names(name: str, interfaces: int) -> list[str]:
    """The name itself, then the simple phases of its interface and of those either side."""
    level = parse_phase(name, interfaces).deepest
    names = [name, *(["D"] if level <= 1 else [])]
    for k in range(max(level - 1, 1), min(level + 1, interfaces) + 1):
        names += [f"R{k}", f"H{k}", f"R{k}^{k - 1}R{k}", f"R{k}^0R{k}", f"R{k}^0R1"]
    return list(dict.fromkeys(names))


def warnings(result: LayerFit, rankings: Mapping[str, list[tuple[str, float]]]) -> tuple[str, ...]:
    """`rankings` has, for suspect phases, the names tried and their misfits, best first."""
    notes, fits, faint = [], misfits(result), _faint(result)
    for name, ranking in rankings.items():
        times, amplitudes = fits[name]
        if max(times, amplitudes) > _SUSPECT:
            what = "times" if times > amplitudes else "amplitudes"
            sign = f"its {what} miss by {max(times, amplitudes):.0f} standard deviations"
        else:
            sign = f"it needs a reflection coefficient of only {faint[name]:.1g}"
        own = float(np.mean(result.deviates**2))
        rivals = [(other, chi2) for other, chi2 in ranking if other != name]
        hint = ""
        if rivals and rivals[0][1] < (max(own / 2, 2.0) if name in faint else own / 2):
            hint = " Named {}, it gives χ² per datum {:,.1f} against {:,.1f}.".format(
                *rivals[0], own
            )
        # If every phase misses alike and no other name helps, the errors or the earth are at fault.
        alike = len(fits) > 1 and max(fits[name]) < 2 * min(map(max, fits.values()))
        if alike and not hint and name not in faint:
            continue
        notes.append((not hint, f"{name} may be wrongly named: {sign}.{hint}"))
    words = [note for _, note in sorted(notes, key=lambda entry: entry[0])]
    findings = [check.finding(data) for data, check in result.checks.items()]
    widened, formal = (np.diag(each.covariance) ** 0.5 for each in (result, result.carried))
    words += widening_note(findings, widened, formal, result.appraisal.damping)
    early = np.flatnonzero(result.unknowns.survey.is_precritical(result.layers))
    if len(early):
        words.append(
            f"{len(early)} head-wave picks lie inside the critical distance, where there is no "
            f"such ray; the first is {result.picks.describe(early[0])}."
        )
    if not result.step.converged:
        words.append(f"The fit did not converge: {result.step.stop}.")
    return (*words, *geometry_notes(result.picks))


def _faint(result: LayerFit) -> dict[str, float]:
    """Primaries whose amplitudes imply next to no contrast."""
    survey, loud = result.unknowns.survey, result.unknowns.amplitude_rows
    if not len(loud):
        return {}
    strength, phase = survey.reflection_strength(result.layers)[loud], survey.index[loud]
    typical = {
        p.name: float(np.median(strength[phase == k]))
        for k, p in enumerate(survey.phases)
        if p.is_reflection and len(p.turns) == 1 and (phase == k).any()
    }
    return {name: size for name, size in typical.items() if size < _FAINT_REFLECTION}
