from dashboard.pages.tomography import TomographyPage
from dashboard.shell import served_page

served_page(TomographyPage).servable(title="Tomography · seiscore")
