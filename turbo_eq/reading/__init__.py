"""The one reader of channels and sample files. It refuses what it would have to guess."""

from .channels import Channel, read_channel
from .sources import read_samples

__all__ = ["Channel", "read_channel", "read_samples"]
