"""Controls for the source wavelet, attenuation and the instrument."""

from collections.abc import Callable, Sequence

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import folded, stack
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.components.text import Messages
from dashboard.components.upload import upload_button
from dashboard.theme import CONTROL
from dashboard.workspace import Workspace
from seiscore.forward.signals import INSTRUMENTS, PoleZero, Wavelet
from seiscore.io.pulses import parse_response, parse_wavelet

RICKER, OWN, NO_INSTRUMENT = "Ricker", "From your file", "None"
_INSTRUMENTS = {"WWSSN long period": "wwssn-lp", "WWSSN short period": "wwssn-sp"}


class PulseControls(pn.viewable.Viewer):
    """`kinds` are the page's own choices of wavelet, listed after Ricker's.

    Uploads are kept in the workspace under `route`. `changed` is called on the visitor's changes.
    """

    def __init__(
        self,
        kinds: Sequence[str],
        changed: Callable[[], object],
        messages: Messages,
        workspace: Workspace,
        route: str,
    ) -> None:
        super().__init__()
        self._changed, self._messages, self._mute = changed, messages, Mute()
        self._workspace, self._route = workspace, route
        self._wavelet: Wavelet | None = None
        self._response: PoleZero | None = None
        self.kind = pmui.Select(
            label="Wavelet",
            options=[RICKER, *kinds],
            description="The source's pulse. Upload your own under Attenuation and instrument.",
            **CONTROL,
        )
        self.frequency = QuantitySlider("Frequency", "Where the Ricker wavelet's spectrum peaks.")
        self.t_star = QuantitySlider("t*", "Travel time over Q, the same for every ray.")
        self.instrument = pmui.Select(
            label="Instrument",
            options=[NO_INSTRUMENT, *_INSTRUMENTS],
            description="The WWSSN responses are stand-ins, from the network's nominal periods.",
            **CONTROL,
        )
        self._uploads = pn.Row(
            upload_button(
                "A table of time and amplitude, or one trace", self.read_wavelet, "Wavelet"
            ),
            upload_button("A SAC pole-zero file", self.read_response, "Response"),
            margin=0,
        )
        self._fold = folded(
            "Attenuation and instrument", self.t_star, self.instrument, self._uploads
        )
        self.kind.param.watch(self._show_frequency, "value")
        self._mute.watch(changed, self.kind, self.frequency, self.t_star, self.instrument)
        with self._mute():
            for name, content in dict(workspace.files.get(route, {})).items():
                (self.read_wavelet if name == "wavelet" else self.read_response)(content, name)

    def start(
        self, kind: str, frequency: float, t_star: float = 0.0, instrument: str | None = None
    ) -> None:
        """Set everything, with sliders that suit `frequency` (Hz). No callback."""
        titles = {key: title for title, key in _INSTRUMENTS.items()}
        with self._mute():
            self.kind.value = kind
            self.frequency.span(frequency / 5, 3 * frequency, frequency, unit="Hz")
            self.t_star.span(0, max(1 / frequency, 3 * t_star), t_star, unit="s")
            self.instrument.value = titles.get(instrument or "", NO_INSTRUMENT)

    def wavelet(self) -> Wavelet | None:
        """The wavelet chosen; None for one of the page's own kinds."""
        if self.kind.value == RICKER:
            return Wavelet.ricker(self.frequency.value)
        return self._wavelet if self.kind.value == OWN else None

    def response(self) -> PoleZero | None:
        if self.instrument.value == OWN:
            return self._response
        return INSTRUMENTS.get(_INSTRUMENTS.get(self.instrument.value, ""))

    def read_wavelet(self, content: bytes, name: str) -> None:
        with self._messages.catching():
            self._wavelet = Wavelet.from_trace(parse_wavelet(content, name))
            self._offer(self.kind, "wavelet", content)

    def read_response(self, content: bytes, name: str) -> None:
        with self._messages.catching():
            self._response = PoleZero(*parse_response(content, name))
            self._offer(self.instrument, "response", content)

    def _offer(self, select: pmui.Select, what: str, content: bytes) -> None:
        files = self._workspace.files
        files[self._route] = files.get(self._route, {}) | {what: content}
        with self._mute():
            select.param.update(options=list(dict.fromkeys([*select.options, OWN])), value=OWN)
        if not self._mute.active:
            self._changed()

    def _show_frequency(self, _: object) -> None:
        self.frequency.widget.visible = self.kind.value == RICKER

    def __panel__(self) -> pn.Column:
        return stack(self.kind, self.frequency, self._fold)
