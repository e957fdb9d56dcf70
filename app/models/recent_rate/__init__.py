"""How long to look back when forecasting the next earthquake (Omi, Kanter and Shinomoto, 2011)."""
