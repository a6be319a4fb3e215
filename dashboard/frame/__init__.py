"""What every page is made of: state, controls, data sources, live plots, links and downloads."""
