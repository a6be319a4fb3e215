from dashboard.pages.waveguide import WaveguidePage
from dashboard.shell import served_page

served_page(WaveguidePage).servable(title="Waveguide · seiscore")
