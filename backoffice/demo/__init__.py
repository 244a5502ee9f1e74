"""A scratch ledger: synthetic trades, under the real figures of four corporate actions."""

from backoffice.demo.build import Demo, build_demo

__all__ = ["Demo", "build_demo"]
