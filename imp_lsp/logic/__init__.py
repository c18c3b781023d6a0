"""Formulas about programs: substitution, wp, sp, verification conditions and Hoare proofs."""
