from dashboard.pages.workspace import WorkspacePage
from dashboard.shell import served_page

served_page(WorkspacePage).servable(title="Workspace · seiscore")
