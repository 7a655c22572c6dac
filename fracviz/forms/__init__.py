"""Convert scenarios to and from text for links and command flags, and to and from records for files."""
