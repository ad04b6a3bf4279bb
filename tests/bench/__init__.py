"""The benchmarks. Each prints its figures beside its target, and a miss as a miss."""


def report(what, figure, is_met=None):
    verdict = {None: "", True: "met", False: "MISSED"}[is_met]
    print(f"{what:<58} {figure:<62} {verdict}", flush=True)
