"""Who runs on which group, and how often."""

GROUPS = ("rotated", "classic", "constrained")  # the three that "all" is the mean of
FEW = (*GROUPS, "moved")
MANY = ("5 objectives", "10 objectives")

# The groups and the number of seeds. pymoo's swarms take many times as long as the others.
PLAN = {
    "AutoPSO": (FEW + MANY, 5),
    "RDIMPSO": (FEW + MANY, 5),
    "NSGA-II": (FEW, 2),
    "GDE3": (FEW, 2),
    "SMS-EMOA": (FEW, 2),
    "CMOPSO": (GROUPS, 1),
    "MOPSO_CD": (GROUPS, 1),
    "NSGA-III": (MANY, 2),
}
