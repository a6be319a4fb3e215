from dashboard.pages.envelope import EnvelopePage
from dashboard.shell import served_page

served_page(EnvelopePage).servable(title="Ray envelope · seiscore")
