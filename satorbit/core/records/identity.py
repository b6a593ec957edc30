"""Who a satellite is."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Identity:
    """Each format knows only some of these names."""

    norad: int | None = None
    name: str = ""
    cospar: str = ""  # 1976-039A
    sp3_id: str = ""  # L51, G16

    @property
    def label(self) -> str:
        """The best name for a message."""
        return self.name or (str(self.norad) if self.norad is not None else self.cospar or self.sp3_id or "the object")
