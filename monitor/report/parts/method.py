"""How good the data were, what was left out, and how the indices were computed."""

from collections import Counter
from collections.abc import Mapping, Sequence

from dsp.hrv.beat_table import BeatTable, Span
from monitor.common.words import NO_VALUE, length_text
from monitor.report.parts.rhythm import length_s
from monitor.report.parts.wording import counted, share
from monitor.report.render.document import Block, Facts, Heading, Table, Text
from monitor.stored.analysis.plan import Plan
from monitor.stored.analysis.result import Part
from monitor.stored.edits.changes import AddedBeat, Edit, GroupLabel, Noise, Relabel, RhythmMark
from monitor.stored.review.clock import Clock
from monitor.stored.review.entries import RHYTHM_NAMES

_CLEANING = {
    "auto": "those between sinus beats on a clear signal",
    "none": "all, as they stand",
    "percent20": "those of 200–2000 ms within 20% of the one before",
}
_SPECTRA = {"welch": "Welch", "burg": "autoregressive (Burg)", "lomb": "Lomb-Scargle"}
_CAUSES = (
    "Left out: fibrillation",
    "Left out: pacing",
    "Left out: noise",
    "Left out: by cleaning",
    "Left out: other beats",
)


def exclusions(parts: Mapping[str, tuple[Part, BeatTable, Clock]]) -> list[Block]:
    """A column for each stretch that was found."""
    columns = {
        name: _quality(part, part.span, beats, clock)
        for name, (part, beats, clock) in parts.items()
        if part.span
    }
    if not columns:
        return []
    rows = [
        (label, *(cells[label] for cells in columns.values()))
        for label in next(iter(columns.values()))
    ]
    kept = [row for row in rows if row[0] not in _CAUSES or set(row[1:]) != {"0"}]
    caption = "Time without beats counts against the usable share."
    if any(row[0] == _CAUSES[-1] for row in kept):
        caption += " Other beats are ectopic or doubtful ones, with the intervals on both sides."
    if len(columns) == 1:
        return [Facts([(label, value) for label, value in kept]), Text(caption, "note")]
    return [*Table(("", *columns), kept, caption).in_pieces()]


def edits_fact(edits: Sequence[Edit]) -> tuple[str, str]:
    kinds = Counter(type(edit) for edit in edits)
    grouped = {t for edit in edits if isinstance(edit, GroupLabel) for t in edit.beats_t}
    rhythms = Counter(edit.rhythm for edit in edits if isinstance(edit, RhythmMark))
    made = (
        kinds[Relabel] and f"{counted(kinds[Relabel], 'beat')} labelled or removed",
        len(grouped) and f"{counted(len(grouped), 'beat')} labelled or removed by group",
        kinds[AddedBeat] and f"{counted(kinds[AddedBeat], 'beat')} added",
        kinds[Noise] and f"{counted(kinds[Noise], 'stretch', 'stretches')} marked as noise",
        *(
            f"{counted(count, 'stretch', 'stretches')} marked as {RHYTHM_NAMES[rhythm]}"
            for rhythm, count in rhythms.items()
        ),
    )
    return "Edits in review", ", ".join(words for words in made if words) or "none"


def gaps_fact(lengths_s: Sequence[float]) -> tuple[str, str]:
    words = f"{len(lengths_s):,}, together {length_text(sum(lengths_s))}"
    return "Gaps in the signal", words if lengths_s else "none"


def settings_section(plan: Plan) -> list[Block]:
    method, indices = plan.method, plan.method.indices
    spectrum = _SPECTRA[indices.spectrum]
    spectrum += f", order {indices.ar_order}" * (indices.spectrum == "burg")
    edges_hz = "–".join(f"{edge:g}" for edge in indices.parameters().band_edges_hz)
    short, long = (f"{a}–{b}" for a, b in (indices.dfa_short_beats, indices.dfa_long_beats))
    priors, segment_s, slow_s = (
        method.smoothness_priors,
        method.average_over_s,
        method.emd_slower_than_s,
    )
    limit_pct = indices.anchor_limit_pct
    pairs = (
        ("Preset", plan.preset + ", with changes" * (not plan.as_published)),
        ("Lead", plan.lead),
        ("Intervals used", _CLEANING[method.clean]),
        ("The others", "interpolated" if method.ectopic == "interpolate" else "removed"),
        ("Detrending", f"smoothness priors, λ {priors:g}" if priors else "none"),
        ("Linear indices", segment_s and f"means over segments of {length_text(segment_s)}"),
        ("RMSSD", indices.rmssd_about_mean and "about the mean difference"),
        ("Spectrum", spectrum),
        ("VLF–LF–HF", f"{edges_hz} Hz"),
        ("DFA", f"α1 {short} beats, α2 {long} beats"),
        ("AC and DC", f"anchors within {limit_pct:g}%" if limit_pct else "every anchor"),
        ("Entropy", f"m = {indices.entropy_m}, r = {indices.entropy_r_sd:g} SD"),
        ("MSE", slow_s and f"without modes slower than {length_text(slow_s)}"),
        (
            "Withheld",
            f"with under {indices.min_usable_pct:g}% of beats usable (spectrum, DFA and entropy: "
            f"{indices.parameters().strict_pct:g}%), or over {indices.max_corrected_pct:g}% "
            "corrected" + "; or where doubtful beats could move it" * indices.withhold_doubtful,
        ),
    )
    return [Heading("Settings"), Facts([(label, value) for label, value in pairs if value])]


def _quality(part: Part, span: Span, all_beats: BeatTable, clock: Clock) -> dict[str, str]:
    beats = all_beats.within(span)
    coverage = beats.coverage(span)
    left = beats.has_interval & ~beats.is_nn
    causes = {}
    marks = beats.is_af, beats.is_paced, ~beats.trusted, beats.corrected, left
    for cause, marked in zip(_CAUSES, marks, strict=True):
        causes[cause] = f"{int((left & marked).sum()):,}"
        left = left & ~marked
    return {
        "Indices of": part.stretch.rule,
        "From": clock.when(span.start_t),
        "Lasting": length_text(length_s(span)),
        "Without beats": length_text(round(max(length_s(span) - coverage.beating_s, 0))),
        "Intervals": f"{coverage.n_intervals:,}",
        "Used": f"{coverage.n_nn:,}",
        **causes,
        "Usable share": share(coverage.usable_pct) if length_s(span) else NO_VALUE,
    }
