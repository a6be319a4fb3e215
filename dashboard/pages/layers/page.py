"""Flat layers: the section with its rays, and times and amplitudes over their predictions."""

import numpy as np

from dashboard.components.layout import folded, heading, plot_grid
from dashboard.pages.fitting.method import Shown
from dashboard.pages.fitting.page import FitPage
from dashboard.pages.fitting.settings import side_by_side
from dashboard.pages.layers.method import FLAT_LAYERS
from dashboard.pages.layers.settings import LayerControls
from dashboard.plots.cross_section import CrossSection
from dashboard.plots.data_fit import DataFit, spread_rows
from dashboard.plots.figure import add_hint
from dashboard.plots.series import series_colours
from seiscore._arrays import Floats, Ints
from seiscore.forward.flat_layers import FlatLayers, Survey
from seiscore.methods.flat_layers import LayerFit

MAX_RAYS = 120
_KEY = "R1 reflects from the base of layer 1 and H1 runs along it; h is thickness, rho density."
_RESIDUALS = ("time_residual", "amplitude_residual")


class LayersPage(FitPage):
    """Thickness, vp, vs and density from `picks` of named phases. `fit` is the result on show."""

    route = "layers"
    method = FLAT_LAYERS

    def lay_out(self) -> None:
        self.settings = settings = LayerControls(self.solve)
        self.data.upload.description = (
            "A table of distance, time and phase (D, R1, H1, R2^1R2, …), with amplitude if known."
        )
        self.section = CrossSection("Layers and rays", self.light)
        self.data_fit = data = DataFit(("time", "amplitude", *_RESIDUALS), self.light)
        self._times = data.curve_plot("Times", "time", legend=True)
        amplitudes = data.curve_plot("Amplitudes", "amplitude")
        amplitudes.left[0].axis_label = "log₁₀ (amplitude / source)"
        self._hint = add_hint(amplitudes)
        rare = (settings.automatic, settings.fixed, settings.frequency, *settings.physics.values())
        self.controls = [
            *(heading("Data"), self.data),
            side_by_side(settings.time_error, settings.amplitude_error),
            *(heading("Fit"), settings.strategy, settings.damping),
            side_by_side(settings.time_weight, settings.amplitude_weight),
            self.run,
            folded("More settings", *rare, *settings.damping.rare, settings.seed),
        ]
        self.plots = plot_grid(
            ["section times amplitudes", "tables resolution side"],
            "minmax(340px, 8fr) 7fr 7fr",
            "4fr 5fr",
            section=self.section.figure,
            times=self._times,
            amplitudes=amplitudes,
            **self.tabs(data.residual_plot(_RESIDUALS)),
        )

    def picks_of(self, rows: Ints) -> Ints:
        return self.fit.pick_of_row[self.fit.stage.rows[rows]] if len(rows) else rows

    def full_sizes(self, fit: LayerFit) -> Floats:
        return np.where(fit.unknowns.kind == "source", 1.0, np.maximum(fit.step.parameters, 1e-9))

    def _progress(self, shown: Shown) -> tuple[float | None, str]:
        return None, f"{shown.fit.stage.title.capitalize()}, {super()._progress(shown)[1].lower()}"

    def history(self, fit: LayerFit) -> dict[str, list[float]]:
        return fit.history

    def remarks(self, fit: LayerFit) -> list[str]:
        on_controls = ("Amplitudes", "The frequency", "Nothing")
        return [_KEY, *(note for note in fit.assumptions[1:] if not note.startswith(on_controls))]

    def draw(self, shown: Shown) -> None:
        fit: LayerFit = shown.fit
        self._draw_section(fit, shown.truth)
        self._draw_data(fit)
        if fit.finished and shown.truth is None:
            model = fit.layers.to_model(name="flat layers", units=fit.picks.units)
            self.workspace.profiles["Layers and amplitudes"] = model

    def _draw_section(self, fit: LayerFit, truth: FlatLayers | None) -> None:
        section, model, picks = self.section, fit.layers, fit.picks
        assert picks.phase is not None
        across, errors = [0.0, float(picks.distance.max()) or 1.0], fit.errors
        deepest = max(model.top[-1], (truth or model).top[-1])
        section.frame(0.0, across[1], 0.0, float(f"{1.3 * deepest:.2g}"), picks.units)
        section.figure.below[0].axis_label = f"Offset ({picks.units.length})"
        labels = [
            "vp unresolved" if errors[f"vp{k}"] == np.inf else picks.units.format_velocity(vp)
            for k, vp in enumerate(model.vp, start=1)
        ]
        section.show_layers(across, np.transpose([model.top] * 2), model.vp, labels)
        section.show_interfaces([(across, [z, z]) for z in model.top[1:]], list(fit.depth_errors))
        section.show_truth([(across, [z, z]) for z in truth.top[1:]] if truth else [])
        rows = spread_rows(len(picks), MAX_RAYS)
        paths = Survey(picks.phase[rows], picks.distance[rows], len(model.vp)).paths(model)
        section.show_rays(paths, rows, series_colours(fit.unknowns.survey.index[rows]))
        section.show_survey(([0.0], 0.0), (picks.distance[rows], 0.0))

    def _draw_data(self, fit: LayerFit) -> None:
        picks, unknowns, units = fit.picks, fit.unknowns, fit.picks.units
        count, loud = len(picks), unknowns.amplitude_rows
        amplitude, misfit = np.full((2, count), np.nan)
        amplitude[loud] = np.log10(fit.source_corrected_amplitudes)
        misfit[loud] = fit.deviates[count:]
        self._hint.text = ""
        if not len(loud):
            self._hint.text = (
                "The picks have no amplitudes."
                if picks.amplitude is None
                else "No amplitude is used in this stage."
            )
        # Reducing by the fastest layer spreads out curves that would lie on one diagonal.
        reduction = float(f"{fit.start.vp.max():.2g}")
        reduced = f"T − x / {units.format_velocity(reduction)} ({units.time})"
        self._times.left[0].axis_label = reduced

        def placed(offset: Floats, time: Floats) -> dict[str, Floats]:
            return {
                "x": offset * units.per_km,
                "time": (time - offset / reduction) * units.per_second,
            }

        curves = [
            (k, placed(x, time) | {"amplitude": np.log10(np.where(size > 0, size, np.nan))})
            for k, (x, time, size) in enumerate(fit.curves().values())
        ]
        columns = placed(picks.distance, picks.time) | {"amplitude": amplitude}
        columns |= dict(zip(_RESIDUALS, (fit.deviates[:count], misfit), strict=True))
        names = [phase.name for phase in unknowns.survey.phases]
        self.data_fit.show(
            columns, unknowns.survey.index, names, curves, f"Offset ({units.length})"
        )
