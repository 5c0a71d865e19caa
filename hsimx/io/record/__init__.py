"""Recorded pulses: oscilloscope, SPICE and spreadsheet exports, as they were saved."""

from .reader import Reading, read_record

__all__ = ["Reading", "read_record"]
