"""Ohori et al. 2011: telling typing slips from correct keys with a sensitivity matrix."""

from lapselab.experiments.papers.ohori2011.experiment import Ohori2011

__all__ = ["Ohori2011"]
