"""Seeded models as users write them from textbooks, with no care for any one solver.

A kind is a function that fills an empty Gurobi model from a random generator and a size.
"""
