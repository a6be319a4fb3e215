from dashboard.pages.section import SectionPage
from dashboard.shell import served_page

served_page(SectionPage).servable(title="Depth to rock · seiscore")
