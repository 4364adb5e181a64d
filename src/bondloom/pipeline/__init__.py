"""From validated inputs, through the SQLMesh models, to the published warehouse."""
