from dashboard.pages.amplitudes import AmplitudesPage
from dashboard.shell import served_page

served_page(AmplitudesPage).servable(title="Layers and amplitudes · seiscore")
