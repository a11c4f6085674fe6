"""The public functions, and the results that they return. `replica_dsl` exports them; the layers below do the work."""
