from dashboard.pages.source import SourcePage
from dashboard.shell import served_page

served_page(SourcePage).servable(title="Source · seiscore")
