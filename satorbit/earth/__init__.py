"""The Earth: orientation, frames, gravity field, tides, stations and air."""
