"""Packing and searching across a Dask cluster.

Each call uses the current client. If there is none, it runs on this machine. The workers must
reach the files and archives by the same paths or URLs as the caller does.
"""

from ._pack import pack
from ._query import count, count_many, grep, overlap

__all__ = ["count", "count_many", "grep", "overlap", "pack"]
