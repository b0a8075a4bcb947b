"""One file for each paper: its experiments, its tables and its claims."""

from pso_variants.study.reproduce.papers import lserpso, pepso, rdim_pso, rpso

PAPERS = {module.PAPER.name: module.PAPER for module in (rpso, lserpso, rdim_pso, pepso)}
