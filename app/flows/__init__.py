"""Flows that guide a wearer step by step. They draw nothing themselves: they describe a `Screen`."""
