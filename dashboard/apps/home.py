from dashboard.shell import served_home

served_home().servable(title="seiscore")
