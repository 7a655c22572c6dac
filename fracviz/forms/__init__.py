"""The written forms of a scenario: text for links and flags, and records for files."""
