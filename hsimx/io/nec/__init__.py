"""NEC-2 decks of one straight horizontal wire, read and written."""

from .deck import looks_like_deck, read_deck
from .writer import write_deck

__all__ = ["looks_like_deck", "read_deck", "write_deck"]
