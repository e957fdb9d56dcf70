"""The RELM forecasts of Ebel et al. (2007)."""
