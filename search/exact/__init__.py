"""The method `exact`: a proof of optimality, by branch and bound or by enumeration."""
