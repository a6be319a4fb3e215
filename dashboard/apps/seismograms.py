from dashboard.pages.seismograms import SeismogramsPage
from dashboard.shell import served_page

served_page(SeismogramsPage).servable(title="Seismograms · seiscore")
