"""Files in and out: studies, decks, records, archives and exports."""
