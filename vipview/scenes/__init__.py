"""A scene for each solver. A scene only reads what the run recorded."""

from vipview.scenes.methods import diagnoses_of, scene_inside, scene_of

__all__ = ["diagnoses_of", "scene_inside", "scene_of"]
