"""Modules that the stages and flows of earlier releases import, under the names that they use.

Each package of the same name adds its folder here to its own `__path__`. Nothing else may use them.
"""
