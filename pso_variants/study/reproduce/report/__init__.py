"""An assessment, as people read it."""
