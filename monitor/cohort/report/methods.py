"""What the report says of how its numbers were made."""

from collections.abc import Iterator

from dsp.statistics.bands import RESAMPLES
from dsp.statistics.logistic import FOLDS, REPEATS
from monitor.cohort.study import Study
from monitor.report.render.document import Block, Facts, Text

REPEATED = (
    "Each subject counts once. Where a subject has several recordings, their mean is used; where "
    "no visit is named, that is the mean over all visits."
)
BOXES = "The median, quartiles and range, with a dot for each subject."
SUBJECTS = "A line for each recording; recording_curves.csv has the numbers."
SCATTER = "A dot for each subject, and each sample's least-squares line."
BETWEEN = (
    "p is that of the Mann-Whitney test. The shift (Hodges-Lehmann), the rank-biserial r and "
    "Hedges' g are positive where the group named first is higher. The AUC, with DeLong's interval "
    "on the logit scale, is that of the direction in the last column. The data chose that "
    "direction, so the AUC is never below 0.5."
)
WITHIN = (
    "Only subjects with both values count. The change, the rank-biserial r and Cohen's dz are "
    "positive where the occasion of the second median is higher."
)
ADDED_VALUE = (
    "Logistic regression on the first index alone, and then (→) on both. The AUC, the continuous "
    "NRI and the IDI are measured on the subjects to whom the model was fitted, which flatters it, "
    "and their p values are approximate. The likelihood ratio is the test of whether the index "
    f"adds anything. The cross-validated AUC ({FOLDS} folds, {REPEATS} times) estimates what to "
    "expect in new subjects."
)
SEPARATED = (
    "Perfect separation in {} of {} models: the groups overlap in tied values at most, so those "
    "models have no NRI, IDI or p. In small groups this happens by chance; see the "
    "cross-validated AUC."
)
FEW = "With fewer than {} subjects in a group, a model of two indices is easily overfitted."
REGRESSION = "Simple linear regression with Pearson's r, and Spearman's ρ, within each sample."
BANDS = (
    f"95% percentile bands from {RESAMPLES} resamples of the subjects. They hold at each scale, "
    "not for all scales at once. A median is that of the subjects whose curves reach there, who "
    "must be a quarter of all; their number is in the CSV files."
)
_TESTS = (
    "All tests are two-sided. Holm's adjustment runs over all rows of the CSV file that holds the "
    "test. The CSV files have every digit, more intervals, and each day of long records; "
    "indices.csv says why a value is missing."
)


def describe(study: Study) -> Iterator[Block]:
    yield Text(_TESTS)
    settings = study.cohort.plan.settings()
    indices = settings.pop("indices")
    indices["anchor_limit_pct"] = indices["anchor_limit_pct"] or "none"
    facts = settings | {"seed": study.seed} | indices
    yield Facts([(name, str(value)) for name, value in facts.items() if value is not None])
