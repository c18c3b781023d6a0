"""The stack machine of HOL/IMP, extended to the whole language, and the compiler to it."""
