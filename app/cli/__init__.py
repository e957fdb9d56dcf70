"""The `quakecast` command."""
