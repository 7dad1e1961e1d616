"""Stage 4: spreadsheets, TOML, P6 and MS Project to a source, which is a project as written."""
