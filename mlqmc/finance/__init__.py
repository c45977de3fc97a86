"""Models and options, as integrands for the engine; and their reference prices."""
