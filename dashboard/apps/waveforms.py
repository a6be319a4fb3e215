from dashboard.pages.waveforms import WaveformsPage
from dashboard.shell import served_page

served_page(WaveformsPage).servable(title="Waveforms · seiscore")
