import numpy as np

from pso_variants.core.run import Run

from . import caught_by


@caught_by("budget_is_spent_exactly", "finished_run_can_be_extended")
class FinishesTheBatch(Run):
    def ask(self, progress, limit=None, paced=True):
        return super().ask(progress)


@caught_by("flat_and_noisy")
class ReportsTheLastBatchsBest(Run):
    def tell(self, values, violations=None, constraints=None):
        self.best_x = None
        return super().tell(values, violations, constraints)


@caught_by("holes_in_the_box", "generations_without_a_value")
class TakesNaNForTheBest(Run):
    def tell(self, values, violations=None, constraints=None):
        return super().tell(np.where(np.isnan(values), -np.inf, values), violations)


@caught_by("generations_without_a_value")
class LetsWarningsOut(Run):
    def tell(self, values, violations=None, constraints=None):
        self.spread = values.std()
        return super().tell(values, violations, constraints)


@caught_by("fixed_variables")
class NudgesEveryVariable(Run):
    def ask(self, progress, limit=None, paced=True):
        return super().ask(progress, limit) * (1 - 1e-15)


@caught_by("integers", "booleans")
class HandsOutFloats(Run):
    def ask(self, progress, limit=None, paced=True):
        return super().ask(progress, limit).astype(float)


@caught_by("end_values_have_their_share")
class RoundsWithoutAMargin(Run):
    def ask(self, progress, limit=None, paced=True):
        super().ask(progress, limit)
        lo, hi = self.encoding.lo, self.encoding.hi
        return np.rint(lo + (self.encoding.box.relative(self.asked()) + 0.5) * (hi - lo)).astype(int)


@caught_by("mixed_variables")
class HandsOutABinarysIndex(Run):
    def ask(self, progress, limit=None, paced=True):
        X = super().ask(progress, limit)
        for x in X:
            x["shrink"] = int(x["shrink"])
        return X


@caught_by("repair")
class RepairsOnlyWhatIsEvaluated(Run):
    def ask(self, progress, limit=None, paced=True):
        repair, self.repair = self.repair, None
        X = repair(super().ask(progress, limit))
        self.repair = repair
        return X


@caught_by("objective_may_write_into_its_argument")
class HandsOutItsOwnArray(Run):
    def ask(self, progress, limit=None, paced=True):
        super().ask(progress, limit)
        return self.asked()


@caught_by("goes_on_after_an_exception")
class DropsABatchThatFailed(Run):
    def ask(self, progress, limit=None, paced=True):
        if self.n_asked and self.started:
            self.batch = None
        return super().ask(progress, limit)


@caught_by("members_keep_their_outputs")
class RemembersOnlyTheBest(Run):
    def remembered(self):
        return [self.best()]


@caught_by("deap_goes_on_past_its_horizon")
class DriesUpAtTheHorizon(Run):
    def ask(self, progress, limit=None, paced=True):
        return super().ask(progress, limit)[: 0 if progress == 1 else None]
