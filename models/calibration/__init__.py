"""Fitting all that a recogniser needs to one wearer's trials."""
