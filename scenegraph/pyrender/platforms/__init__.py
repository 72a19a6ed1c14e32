"""pyrender's ways to an OpenGL context. None is needed here, so each raises an error that says so."""

ADVICE = "There is no context to set up. The variable SCENEGRAPH_ADAPTER chooses among GPUs."
