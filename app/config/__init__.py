"""Settings from the environment and regions from TOML."""
