"""All that the venue holds about one member: as its page, and as a dossier."""
