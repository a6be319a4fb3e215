from dashboard.pages.mystery import MysteryPage
from dashboard.shell import served_page

served_page(MysteryPage).servable(title="Mystery earth · seiscore")
