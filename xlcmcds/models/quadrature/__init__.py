"""The one-family model, with nothing frozen, integrated over a fixed set of quasi-random nodes.

``effort`` sizes a rule. ``rule`` applies it: ``steps``, ``waves`` and ``nodes`` lay out the paths, ``walk``
moves the rates along them, and ``legs`` turns those into fixings, and ``adjoint`` into risk. ``mixture`` and
``error`` summarise the fixings. ``law`` does all this for a batch, whose walks ``jobs`` plans.
"""

from xlcmcds.models.quadrature.law import QuadratureLaw

__all__ = ["QuadratureLaw"]
