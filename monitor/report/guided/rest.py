"""The report of a supine rest test."""

from itertools import pairwise

from monitor.common.words import length_text
from monitor.protocols.rest import RestResult
from monitor.report.guided.conduct import Conduct
from monitor.report.parts import indices, samples, timeline
from monitor.report.parts.curves import curves_picture, plotted
from monitor.report.parts.rhythm import length_s
from monitor.report.parts.wording import sentence
from monitor.report.render.document import Block, Document, Facts, Heading, Picture, Text, Tiles
from monitor.report.render.figures import COLOURS, MUTED, new_figure

_PHASES = {"settle": "Settling", "record": "Recording"}
_TILES = ("mean_hr_bpm", "rmssd_ms", "lf_hf", "apen")
_SHORTFALL_S = 1.0


def rest_document(result: RestResult) -> Document:
    conduct = Conduct(result)
    analysis, course = result.analysis, result.course
    main = analysis.main
    blocks: list[Block] = [*conduct.warnings(), *_cut_short(result)]
    if main.span:
        words = (
            f"Lying at rest, the indices are those of {main.stretch.rule}: "
            f"{length_text(length_s(main.span))} from {conduct.clock.when(main.span.start_t)}."
        )
        blocks += [Text(words, "lead"), Tiles([indices.index_tile(key, main) for key in _TILES])]
    else:
        blocks.append(Text(sentence(f"There is no result: {main.stretch.span}"), "warning"))
    lengths = [
        (title, length_text(round(length_s(span))))
        for name, title in _PHASES.items()
        if (span := course.span(name))
    ]
    blocks += [Facts([*conduct.patient_facts(), *lengths]), _rate(result, conduct), *conduct.note()]
    if main.span:
        blocks += [
            Heading("Heart-rate variability"),
            *indices.index_table(main, analysis.plan.keys),
            *curves_picture({"": plotted(main, course.beats, analysis.plan)}),
        ]
    shown = conduct.rhythm.within(main.span or conduct.span)
    blocks += conduct.closing({"Indices": main}, samples.typical("At rest", shown))
    return Document("Supine rest test", conduct.origin.subtitle, blocks)


def _cut_short(result: RestResult) -> list[Text]:
    journal = result.course.journal
    lines = []
    for phase, following in pairwise(journal.phases):
        if phase.end_t is not None and following.t < phase.end_t - _SHORTFALL_S:
            lasted, planned = (length_text(round(t - phase.t)) for t in (following.t, phase.end_t))
            lines.append(f"{_PHASES[phase.name]} was ended after {lasted} of {planned}.")
    if reason := journal.values.get("stop_reason"):
        lines.append(sentence(f"Reason: {reason}"))
    return [Text(" ".join(lines), "warning")] if lines else []


def _rate(result: RestResult, conduct: Conduct) -> Picture:
    figure, [axes] = new_figure(52)
    timeline.draw_rate(axes, result.course.beats, conduct.span)
    timeline.rate_axis(axes)
    timeline.shade(axes, {"Analysed": result.analysis.main.span})
    if record := result.course.span("record"):
        axes.axvline(record.start_t, color=MUTED, linestyle="--", label="Settling ends")
    timeline.mark_spans(axes, conduct.gaps, COLOURS[7], "No signal")
    timeline.time_axis(axes, conduct.clock, conduct.span)
    timeline.legend(figure)
    return Picture(figure, timeline.RATE_CAPTION)
