"""Loops from ECG samples to labelled beats. `run` takes one lead through these steps, in order.

1. `front`: band-pass filters, and resampling to ticks of 5 ms.
2. `frames`: every 40 ms, the QRS detector, a network called the finder, gives the chance of a QRS.
3. `candidates`: a peak in that chance is a first detection, and is judged again 0.7 s later.
4. `decide`: candidates are settled in order, with a refractory period between them.
5. `templates`: the beat is matched to a template of its morphology, and timed by aligning them.
6. `timing`, `features`: its RR intervals, QRS width, P wave and template become features.
7. `labels`: the beat classifier, a network called the labeller, gives the AAMI class.
8. `learning`: the beat updates what is known of this patient's shapes and rhythm.
9. `revision`: 18 candidates later, the beat is classified again with what followed.
10. `quality`, `sizes`: each second gets a signal quality and an amplitude, for the alarms.

`state` has the arrays that hold all of this, and `arrays` small helpers.
"""
