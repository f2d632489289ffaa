"""Options, audit.toml and profiles, checked and turned into settings."""
