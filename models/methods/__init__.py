"""Methods beside the default: published ones by name, or your own from the same parts."""

from .recipe import Member, Method

__all__ = ["Member", "Method"]
